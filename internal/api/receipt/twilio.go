package receipt

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha1" //nolint:gosec // Twilio signs with HMAC-SHA1, which SHA-1's collisions do not weaken.
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/twilio"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// TwilioPath is where the API takes Twilio's callbacks.
const TwilioPath = "/api/v1/receipts/twilio"

var errUnsigned = errors.New("the callback is not signed by Twilio")

func (f Function) callback(ctx context.Context, event *events.APIGatewayProxyRequest) *events.APIGatewayProxyResponse {
	ctx, cancel := context.WithTimeout(ctx, timeout.Request)
	defer cancel()
	response := &events.APIGatewayProxyResponse{StatusCode: http.StatusOK, Headers: map[string]string{"Content-Type": "text/plain"}}
	seal := event.QueryStringParameters[twilio.SealParameter]
	form, err := f.signedForm(ctx, event, seal)
	switch {
	case err != nil:
	case seal != "":
		response.Headers = map[string]string{"Content-Type": "text/xml; charset=utf-8", "Cache-Control": "no-store"}
		response.Body, err = f.keyPress(ctx, seal, form)
	case form.Has("CallSid"):
		err = f.callEnded(ctx, form)
	default:
		err = f.record(ctx, parseCallback(form))
	}
	if err != nil {
		response.StatusCode = f.refuse(ctx, err)
	}
	return response
}

func (f Function) signedForm(ctx context.Context, event *events.APIGatewayProxyRequest, seal string) (url.Values, error) {
	signature, _ := base64.StdEncoding.DecodeString(api.Header(event, "X-Twilio-Signature"))
	if len(signature) != sha1.Size {
		return nil, fmt.Errorf("%w: it has no X-Twilio-Signature", errUnsigned)
	}
	form, err := api.URLEncodedForm(event)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errUnreadable, err)
	}
	s, err := f.Settings.Get(ctx)
	if err != nil {
		return nil, err
	}
	if f.Twilio == nil || s.Delivery.TwilioCallbackURL == "" {
		return nil, fmt.Errorf("%w: the deployment has no Twilio secret or no external.sms.twilio_callback_url", errUnsigned)
	}
	address := s.Delivery.TwilioCallbackURL
	if seal != "" {
		address = twilio.KeyPressURL(address, seal)
	}
	signed, err := f.findToken(ctx, func(token string) bool {
		return slices.ContainsFunc(spellings(address), func(spelling string) bool { return hmac.Equal(signature, sign(token, spelling, form)) })
	})
	if !signed {
		return nil, cmp.Or(err, fmt.Errorf("%w: it does not match the secret's authToken and external.sms.twilio_callback_url", errUnsigned))
	}
	return form, nil
}

// findToken offers fits the current auth token, and then the previous one.
func (f Function) findToken(ctx context.Context, fits func(token string) bool) (bool, error) {
	return f.Twilio.Find(ctx, func(credentials string) bool {
		var login struct{ AuthToken string }
		// With only an API key there is no token, and anyone could sign with an empty one.
		return json.Unmarshal([]byte(credentials), &login) == nil && login.AuthToken != "" && fits(login.AuthToken)
	})
}

// spellings lists a URL as Twilio may have signed it: with and without its port, and without the
// fragment, which holds Twilio's retry options.
func spellings(address string) []string {
	u, _ := url.Parse(address) // The settings have checked it.
	u.Fragment = ""
	port := cmp.Or(u.Port(), "443")
	u.Host = strings.TrimSuffix(u.Host, ":"+port)
	without := u.String()
	u.Host += ":" + port
	return []string{without, u.String()}
}

func sign(token, address string, form url.Values) []byte {
	mac := hmac.New(sha1.New, []byte(token))
	mac.Write([]byte(address))
	for _, name := range slices.Sorted(maps.Keys(form)) {
		for _, value := range slices.Sorted(slices.Values(form[name])) {
			mac.Write([]byte(name + value))
		}
	}
	return mac.Sum(nil)
}

func parseCallback(form url.Values) report {
	var r delivery.Receipt
	switch form.Get("MessageStatus") {
	case "sent":
		r.ReachedCarrier = true
	case "delivered", "read":
		r.ReachedPhone = true
	case "failed", "undelivered":
		switch code, _ := strconv.Atoi(form.Get("ErrorCode")); {
		case code == twilio.Unsubscribed:
			r.Failure = delivery.FailedOptedOut
		case code == 63003, code == 63024:
			r.Failure = delivery.FailedNoWhatsApp
		case code > 0 && code < 100_000:
			r.Failure = strconv.Itoa(code)
		default:
			r.Failure = "other"
		}
	}
	return report{messageID: form.Get("MessageSid"), receipt: r}
}
