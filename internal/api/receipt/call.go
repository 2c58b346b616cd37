package receipt

import (
	"cmp"
	"context"
	"fmt"
	"net/url"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/twilio"
)

// keyPress answers a signed key press with the rest of its call. Only a call's first key counts. Twilio may
// repeat that during the call; afterwards a repeat can only be a copy, from a proxy's log, say.
func (f Function) keyPress(ctx context.Context, seal string, form url.Values) (twiML string, err error) {
	var sealed twilio.Sealed
	opened, err := f.findToken(ctx, func(token string) (ok bool) {
		sealed, ok = twilio.Open(seal, token, form.Get("To"))
		return ok
	})
	if !opened || form.Get("CallSid") == "" {
		return "", cmp.Or(err, fmt.Errorf("%w: the key press is not from the call that its URL was made for", errUnsigned))
	}
	press := sealed.Judge(form.Get("Digits"), f.Book.Now())
	call, err := f.settle(ctx, form.Get("CallSid"), press)
	if err != nil {
		return "", err
	}
	if call.Ended || call.Receipt.Failure != press.Failure {
		return sealed.Reply(delivery.Receipt{}), nil
	}
	return sealed.Reply(press), nil
}

// callEnded closes a call to key presses, and fails it if it had none.
func (f Function) callEnded(ctx context.Context, form url.Values) error {
	callID, failure := form.Get("CallSid"), endings[form.Get("CallStatus")]
	if callID == "" || failure == "" {
		return nil
	}
	if _, err := f.settle(ctx, callID, delivery.Receipt{Failure: failure}); err != nil {
		return err
	}
	return f.Book.End(ctx, callID)
}

// endings gives the failure for each of Twilio's final statuses.
var endings = map[string]string{"completed": "no_key", "busy": "busy", "no-answer": "no_answer", "failed": "failed", "canceled": "canceled"}
