package receipt

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"strings"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/twilio"
)

// keyPress answers a signed key press with the rest of its call. Only a call's first key counts.
func (f Function) keyPress(ctx context.Context, seal string, form url.Values) (twiML string, err error) {
	var sealed twilio.Sealed
	opened, err := f.findToken(ctx, func(token string) (ok bool) {
		sealed, ok = twilio.Open(seal, token, form.Get("To"))
		return ok
	})
	if !opened || form.Get("CallSid") == "" {
		return "", cmp.Or(err, fmt.Errorf("%w: the key press is not from the call that its URL was made for", errUnsigned))
	}
	now := f.Book.Now()
	fate, err := f.settle(ctx, form.Get("CallSid"), sealed.Judge(form.Get("Digits"), now))
	if err != nil {
		return "", err
	}
	return sealed.Reply(fate, now), nil
}

// callEnded fails a call that ended before any key was pressed.
func (f Function) callEnded(ctx context.Context, form url.Values) (err error) {
	switch status := form.Get("CallStatus"); status {
	case "completed":
		_, err = f.settle(ctx, form.Get("CallSid"), delivery.Receipt{Failure: "no_key"})
	case "busy", "no-answer", "failed", "canceled":
		_, err = f.settle(ctx, form.Get("CallSid"), delivery.Receipt{Failure: strings.ReplaceAll(status, "-", "_")})
	}
	return err
}
