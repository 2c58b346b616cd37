// Package conformance holds every provider to one set of promises, over real HTTP on loopback.
package conformance

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/awssms"
	"github.com/phone-otp/phone-otp/internal/delivery/awswhatsapp"
	"github.com/phone-otp/phone-otp/internal/delivery/sns"
	"github.com/phone-otp/phone-otp/internal/delivery/twilio"
	"github.com/phone-otp/phone-otp/internal/delivery/webhook"
	"github.com/phone-otp/phone-otp/internal/local"
)

const (
	digits, code = "447400123456", "482756"
	// quote is in every reply that has room for it, as real ones quote the number or the text.
	quote = "+" + digits + " " + code
)

// reply is a service's answer, and what a provider must make of it.
type reply struct {
	status int
	body   string
	want   string
}

func snsError(status int, code, message, want string) reply {
	return reply{status, "<ErrorResponse><Error><Code>" + code + "</Code><Message>" + message + " " + quote + "</Message></Error></ErrorResponse>", want}
}

func messagingError(exception, reason, more, want string) reply {
	return reply{400, fmt.Sprintf(`{"__type":%q,"Reason":%q,"Message":%q%s}`, exception, reason, quote, more), want}
}

func twilioError(status, code int, want string) reply {
	return reply{status, fmt.Sprintf(`{"code":%d,"message":%q}`, code, quote), want}
}

func badField(name string) string {
	return `,"Fields":[{"Name":"` + name + `","Message":"` + quote + `"}]`
}

var messagingReplies = []reply{
	{200, `{"MessageId":"id-1","ResolvedMessageBody":"` + quote + `"}`, "accepted"},
	{200, `{}`, "unknown no_message_id"},
	messagingError("ConflictException", "DESTINATION_PHONE_NUMBER_NOT_VERIFIED", "", "refused DESTINATION_PHONE_NUMBER_NOT_VERIFIED"),
	messagingError("ServiceQuotaExceededException", "MONTHLY_SPEND_LIMIT_REACHED_FOR_TEXT", "", "refused MONTHLY_SPEND_LIMIT_REACHED_FOR_TEXT"),
	messagingError("AccessDeniedException", "ACCOUNT_DISABLED", "", "refused ACCOUNT_DISABLED"),
	messagingError("AccessDeniedException", "", "", "refused AccessDeniedException"),
	messagingError("ThrottlingException", "", "", "refused ThrottlingException"),
	messagingError("ValidationException", "INVALID_PARAMETER", badField("OriginationIdentity"), "refused INVALID_PARAMETER"),
	messagingError("ValidationException", "INVALID_PARAMETER", badField("destinationPhoneNumber"), "undeliverable INVALID_PARAMETER"),
	messagingError("ConflictException", "DESTINATION_PHONE_NUMBER_OPTED_OUT", "", "undeliverable DESTINATION_PHONE_NUMBER_OPTED_OUT, opted out"),
}

func twilioAt(address string) delivery.Provider {
	return twilio.Provider{Client: clientFor(address), Credentials: secret.Fixed(`{"accountSid":"AC1","authToken":"t"}`), TakesCallbacks: true, Now: time.Now}
}

var twilioReplies = []reply{
	{201, `{"sid":"SM1","body":"` + quote + `"}`, "accepted"},
	twilioError(429, 20429, "refused 20429"),
	twilioError(401, 20003, "refused 20003"),
	twilioError(400, 21215, "refused 21215"),
	twilioError(400, 21211, "undeliverable 21211"),
	twilioError(400, 21610, "undeliverable 21610, opted out"),
}

func webhookAt(address string) delivery.Provider {
	return webhook.Provider{Client: clientFor(address), Secret: secret.Fixed(local.WebhookSecret), Now: time.Now}
}

var webhookReplies = []reply{
	{204, "", "accepted"},
	{307, "", "refused http_307"},
	{401, "", "refused http_401"},
	{422, `{"error":"` + quote + `"}`, "refused http_422"},
	{422, `{"error":"invalid_number"}`, "undeliverable invalid_number"},
	{422, `{"error":"opted_out"}`, "undeliverable opted_out, opted out"},
}

// subject is one provider on one channel.
type subject struct {
	channel delivery.Channel
	at      func(address string) delivery.Provider
	replies []reply
}

var providers = map[string]subject{
	delivery.SNS: {delivery.SMS, func(address string) delivery.Provider { return sns.New(local.Config(address)) }, []reply{
		{200, "<PublishResponse><PublishResult><MessageId>id-1</MessageId></PublishResult></PublishResponse>", "accepted"},
		snsError(400, "Throttling", "slow down", "refused Throttling"),
		snsError(400, "InvalidParameter", "Invalid parameter: PhoneNumber", "undeliverable InvalidParameter"),
		snsError(400, "InvalidParameter", "PhoneNumber is opted out", "undeliverable InvalidParameter, opted out"),
	}},
	delivery.AWSSMS:    {delivery.SMS, func(address string) delivery.Provider { return awssms.New(local.Config(address), "") }, messagingReplies},
	delivery.AWSNotify: {delivery.SMS, func(address string) delivery.Provider { return awssms.Notify(awssms.New(local.Config(address), "")) }, messagingReplies},
	delivery.AWS: {delivery.WhatsApp, func(address string) delivery.Provider {
		return awswhatsapp.Provider{Client: awswhatsapp.NewClient(local.Config(address))}
	}, []reply{
		{200, `{"messageId":"id-1"}`, "accepted"},
		{200, `{}`, "unknown no_message_id"},
		{200, quote, "unknown http_200"},
		{307, "", "unknown http_307"},
		messagingError("com.amazonaws.socialmessaging#ThrottledRequestException", "", "", "refused ThrottledRequestException"),
		messagingError(quote, "", "", "refused http_400"),
	}},
	delivery.Twilio:    {delivery.SMS, twilioAt, twilioReplies},
	"twilio whatsapp":  {delivery.WhatsApp, twilioAt, twilioReplies},
	"twilio call":      {delivery.Call, twilioAt, twilioReplies},
	delivery.Webhook:   {delivery.SMS, webhookAt, webhookReplies},
	"webhook whatsapp": {delivery.WhatsApp, webhookAt, webhookReplies},
	"webhook call":     {delivery.Call, webhookAt, webhookReplies},
}

// contents adds to a request's body what it holds in base64, for Meta, or under a call's seal.
func contents(body []byte) string {
	var aws struct{ Message []byte }
	_ = json.Unmarshal(body, &aws)
	form, _ := url.ParseQuery(string(body))
	_, action := local.ReadPrompt(form.Get("Twiml"))
	_, seal, _ := strings.Cut(action, "=")
	sealed, _ := twilio.Open(seal, "t", form.Get("To"))
	return string(body) + string(aws.Message) + sealed.Code
}

// rerouted sends every request to one server, whatever its URL.
type rerouted string

func (address rerouted) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	r.URL, _ = url.Parse(string(address) + r.URL.Path)
	return http.DefaultTransport.RoundTrip(r)
}

func clientFor(address string) *http.Client {
	return &http.Client{Transport: rerouted(address), CheckRedirect: app.NoRedirects}
}

func send(ctx context.Context, t *testing.T, p subject, address, want string) {
	t.Helper()
	cfg := delivery.Config{TwilioFrom: "Acme", NotifyConfigurationID: "notify-1", WebhookURL: "https://gateway.example/sms"}
	answer := p.at(address).Send(ctx, cfg, delivery.Message{Channel: p.channel, To: "+" + digits, Country: "GB", Text: "Code " + code, Code: code, Lifetime: time.Minute})
	got := strings.TrimSpace(string(answer.Result) + " " + answer.Cause)
	if answer.OptedOut {
		got += ", opted out"
	}
	if got != want || (answer.MessageID != "") != (want == "accepted") {
		t.Errorf("got %+v, want %s", answer, want)
	}
	// The answer is all of a provider's that reaches the log.
	if logged := fmt.Sprint(answer); strings.Contains(logged, digits) || strings.Contains(logged, code) {
		t.Errorf("%s quotes the number or the code", logged)
	}
}

// ask sends one text to a service that behaves as given, which must be asked once, with the number and the code.
func ask(ctx context.Context, t *testing.T, p subject, want string, behave http.HandlerFunc) {
	t.Helper()
	var asked atomic.Int64
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked.Add(1)
		if body, _ := io.ReadAll(r.Body); !strings.Contains(contents(body), digits) || !strings.Contains(contents(body), code) {
			t.Errorf("the request lacks the number or the code: %s", body)
		}
		behave(w, r)
	}))
	defer service.Close()
	send(ctx, t, p, service.URL, want)
	if asked.Load() != 1 {
		t.Errorf("%s: asked %d times", want, asked.Load())
	}
}

func TestEachReplyIsClassifiedAfterOneRequest(t *testing.T) {
	for name, p := range providers {
		t.Run(name, func(t *testing.T) {
			for _, r := range append(p.replies, reply{500, quote, "unknown http_500"}, reply{503, "", "unknown http_503"}) {
				ask(t.Context(), t, p, r.want, func(w http.ResponseWriter, _ *http.Request) {
					w.Header().Set("Location", "/elsewhere")
					w.WriteHeader(r.status)
					fmt.Fprint(w, r.body)
				})
			}
		})
	}
}

func TestOnlyAConnectionNeverMadeRulesOutATextWithNoReply(t *testing.T) {
	for name, p := range providers {
		t.Run(name, func(t *testing.T) {
			ask(t.Context(), t, p, "unknown connection_lost", func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })

			ctx, giveUp := context.WithCancel(t.Context())
			ask(ctx, t, p, "unknown connection_lost", func(_ http.ResponseWriter, r *http.Request) { giveUp(); <-r.Context().Done() })

			closed := httptest.NewServer(nil)
			closed.Close()
			send(t.Context(), t, p, closed.URL, "refused unreachable")
		})
	}
}
