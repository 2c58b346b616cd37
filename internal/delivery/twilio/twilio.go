// Package twilio sends texts, WhatsApp messages and calls through Twilio.
package twilio

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/delivery"
)

// undeliverable holds the error codes that blame the number: invalid, unsubscribed, not a mobile,
// a landline, a short code, the sender itself, a premium number, one that cannot be called.
// Any other 4xx is our fault or Twilio's, and another provider may do better.
var undeliverable = []int{21211, 21214, 21217, 21265, 21266, 21268, Unsubscribed, 21614, 21635}

// Unsubscribed is the error code for a number that has replied STOP.
const Unsubscribed = 21610

// badCredentials is the error code of a 401.
const badCredentials = "20003"

// Provider is a delivery.Provider.
type Provider struct {
	Client *http.Client
	// Credentials holds {"accountSid","authToken"}, or {"accountSid","apiKeySid","apiKeySecret"}.
	Credentials secret.Secret
	// TakesCallbacks says that the deployment has the receipt function, without which no call can give its code.
	TakesCallbacks bool
	Now            func() time.Time
}

// Send implements delivery.Provider. Credentials that Twilio turns down sent nothing, so during a
// rotation it is safe to try the others.
func (p Provider) Send(ctx context.Context, cfg delivery.Config, m delivery.Message) delivery.Answer {
	answer := delivery.Answer{Result: delivery.Refused, Cause: "credentials_unavailable"}
	_, err := p.Credentials.Find(ctx, func(credentials string) bool {
		answer = p.send(ctx, credentials, cfg, m)
		return answer.Result != delivery.Refused || answer.Cause != badCredentials
	})
	audit.Warn(ctx, "twilio", err)
	return answer
}

func (p Provider) send(ctx context.Context, raw string, cfg delivery.Config, m delivery.Message) delivery.Answer {
	var login struct{ AccountSid, AuthToken, APIKeySid, APIKeySecret string }
	if json.Unmarshal([]byte(raw), &login) != nil || login.AccountSid == "" || login.AuthToken+login.APIKeySecret == "" {
		return delivery.Answer{Result: delivery.Refused, Cause: "credentials_malformed"}
	}
	var form url.Values
	resource := "Messages.json"
	switch {
	case m.Channel.IsZero():
		form = smsForm(cfg, m)
	case m.Channel == delivery.WhatsApp:
		form = whatsAppForm(cfg.WhatsApp, m)
	case m.Channel != delivery.Call:
		return delivery.Answer{Result: delivery.Refused, Cause: "unknown_channel"}
	case !p.TakesCallbacks:
		return delivery.Answer{Result: delivery.Refused, Cause: "call_needs_receipts"}
	case login.AuthToken == "":
		// With only an API key, a key press's signature cannot be checked.
		return delivery.Answer{Result: delivery.Refused, Cause: "call_needs_auth_token"}
	default:
		resource, form = "Calls.json", callForm(cfg, m, login.AuthToken, p.Now())
	}
	if cfg.TwilioCallbackURL != "" {
		form.Set("StatusCallback", cfg.TwilioCallbackURL)
	}
	ctx, connection := delivery.Watch(ctx)
	req, err := http.NewRequestWithContext(ctx, http.MethodPost,
		"https://api.twilio.com/2010-04-01/Accounts/"+url.PathEscape(login.AccountSid)+"/"+resource, strings.NewReader(form.Encode()))
	if err != nil {
		return delivery.Answer{Result: delivery.Refused, Cause: "credentials_malformed"}
	}
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	req.SetBasicAuth(cmp.Or(login.APIKeySid, login.AccountSid), cmp.Or(login.APIKeySecret, login.AuthToken))
	resp, err := p.Client.Do(req)
	if err != nil {
		return connection.NoReply(err)
	}
	defer resp.Body.Close()
	return classify(resp)
}

func classify(resp *http.Response) delivery.Answer {
	var body struct {
		Sid  string
		Code int
	}
	// The status decides. A body that cannot be read only loses the detail.
	_ = json.NewDecoder(io.LimitReader(resp.Body, 64<<10)).Decode(&body)
	cause := "http_" + strconv.Itoa(resp.StatusCode)
	if body.Code != 0 {
		cause = strconv.Itoa(body.Code)
	}
	switch class := resp.StatusCode / 100; {
	case class == 2 && body.Sid != "":
		return delivery.Answer{Result: delivery.Accepted, MessageID: body.Sid}
	case class != 4:
		return delivery.Answer{Result: delivery.Unknown, Cause: cause}
	case slices.Contains(undeliverable, body.Code):
		return delivery.Answer{Result: delivery.Undeliverable, Cause: cause, OptedOut: body.Code == Unsubscribed}
	default:
		return delivery.Answer{Result: delivery.Refused, Cause: cause}
	}
}
