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
	form, err := f.signedForm(ctx, event)
	if err == nil {
		err = f.record(ctx, parseCallback(form))
	}
	status := http.StatusOK
	if err != nil {
		status = f.refuse(ctx, err)
	}
	return &events.APIGatewayProxyResponse{StatusCode: status, Headers: map[string]string{"Content-Type": "text/plain"}}
}

func (f Function) signedForm(ctx context.Context, event *events.APIGatewayProxyRequest) (url.Values, error) {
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
	signed, err := f.Twilio.Find(ctx, func(credentials string) bool {
		var login struct{ AuthToken string }
		// With only an API key there is no token, and anyone could sign with an empty one.
		return json.Unmarshal([]byte(credentials), &login) == nil && login.AuthToken != "" &&
			slices.ContainsFunc(spellings(s.Delivery.TwilioCallbackURL), func(address string) bool {
				return hmac.Equal(signature, sign(login.AuthToken, address, form))
			})
	})
	if !signed {
		return nil, cmp.Or(err, fmt.Errorf("%w: it does not match the secret's authToken and external.sms.twilio_callback_url", errUnsigned))
	}
	return form, nil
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
	case "delivered":
		r.ReachedPhone = true
	case "failed", "undelivered":
		switch code, _ := strconv.Atoi(form.Get("ErrorCode")); {
		case code == twilio.Unsubscribed:
			r.Failure = delivery.FailedOptedOut
		case code > 0 && code < 100_000:
			r.Failure = strconv.Itoa(code)
		default:
			r.Failure = "other"
		}
	}
	return report{form.Get("MessageSid"), r}
}
