package receipt

import (
	"encoding/base64"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"
)

func TestSignatureMatchesAKnownOne(t *testing.T) {
	form := url.Values{"MessageSid": {"SM1"}, "MessageStatus": {"delivered"}, "To": {"+15551234567"}}
	got := base64.StdEncoding.EncodeToString(sign("12345", "https://otp.example.com/prod/hooks/twilio?c=1", form))
	if got != "EV0sH7ycHZ/yHZCTzfpll+LL6W0=" {
		t.Errorf("got %s", got)
	}
	if got := fmt.Sprint(spellings("https://a.example:443/x?y#rc=3")); got != "[https://a.example/x?y https://a.example:443/x?y]" {
		t.Errorf("got %s", got)
	}
}

func TestReports(t *testing.T) {
	callback := func(text string) ([]report, error) {
		form, err := url.ParseQuery(text)
		return []report{parseCallback(form)}, err
	}
	const line = `{"notification":{"messageId":"m"},`
	for _, c := range []struct {
		parse      func(string) ([]report, error)
		text, want string
	}{
		{parseMessagingEvent, `{"eventType":"TEXT_DELIVERED","messageId":"m","totalMessagePrice":0.00581,"totalCarrierFee":0.003}`, "{false true  8810}"},
		{parseMessagingEvent, `{"eventType":"TEXT_SUCCESSFUL","messageId":"m","totalMessagePrice":"free"}`, "{true false  0}"},
		{parseMessagingEvent, `{"eventType":"TEXT_CARRIER_BLOCKED","messageId":"m","totalMessagePrice":-1}`, "{false false carrier_blocked 0}"},
		{parseMessagingEvent, `{"eventType":"TEXT_UNKNOWN","messageId":"m","isFinal":true}`, "{false false  0}"},
		{parseMessagingEvent, `{"eventType":"TEXT_PENDING","messageId":"m"}`, "{false false  0}"},
		{parseMessagingEvent, `{"eventType":"VOICE_FAILED","messageId":"m"}`, "{false false  0}"},
		{parseSNSLine, line + `"status":"SUCCESS","delivery":{"providerResponse":"Message has been accepted by phone carrier","priceInUSD":0.04}}`, "{true false  40000}"},
		{parseSNSLine, line + `"status":"SUCCESS","delivery":{"providerResponse":"Message has been accepted by phone"}}`, "{true true  0}"},
		{parseSNSLine, line + `"status":"FAILURE","delivery":{"providerResponse":"No quota left for account"}}`, "{false false spend_limit 0}"},
		{parseSNSLine, line + `"status":"FAILURE","delivery":{"providerResponse":"Phone number is opted out"}}`, "{false false opted_out 0}"},
		{parseSNSLine, line + `"status":"FAILURE","delivery":{"providerResponse":"No route to +447400123456"}}`, "{false false other 0}"},
		{parseSNSLine, line + `"status":"FAILURE","delivery":null}`, "{false false other 0}"},
		{callback, "MessageSid=m&MessageStatus=sent", "{true false  0}"},
		{callback, "MessageSid=m&MessageStatus=read", "{false true  0}"},
		{callback, "MessageSid=m&MessageStatus=failed&ErrorCode=63003", "{false false no_whatsapp 0}"},
		{callback, "MessageSid=m&MessageStatus=undelivered&ErrorCode=63024", "{false false no_whatsapp 0}"},
		{callback, "MessageSid=m&MessageStatus=queued", "{false false  0}"},
		{callback, "MessageSid=m&MessageStatus=undelivered&ErrorCode=30003", "{false false 30003 0}"},
		{callback, "MessageSid=m&MessageStatus=failed&ErrorCode=21610", "{false false opted_out 0}"},
		{callback, "MessageSid=m&MessageStatus=failed&ErrorCode=447400123456", "{false false other 0}"},
	} {
		if r, err := c.parse(c.text); err != nil || len(r) != 1 || r[0].messageID != "m" || fmt.Sprint(r[0].receipt) != c.want {
			t.Errorf("%s: got %v, %v; want %s", c.text, r, err, c.want)
		}
	}
}

func FuzzReportsNeverPassOnTheProvidersWords(f *testing.F) {
	f.Add(`{"eventType":"TEXT_SPAM","status":"FAILURE","delivery":{"providerResponse":"+447400123456","priceInUSD":1e300}}`)
	f.Add(`{"whatsAppWebhookEntry":"{\"changes\":[{\"value\":{\"statuses\":[{\"status\":\"failed\",\"errors\":[{\"code\":447400123456}]}]}}]}"}`)
	f.Fuzz(func(t *testing.T, text string) {
		for _, parse := range []func(string) ([]report, error){parseMessagingEvent, parseSNSLine} {
			reports, err := parse(text)
			for _, r := range append(reports, report{}) {
				if !regexp.MustCompile(`^(\D*|\d{1,6})$`).MatchString(r.receipt.Failure) || strings.ContainsAny(fmt.Sprint(err), "0123456789") || r.receipt.MicroUSD < 0 {
					t.Errorf("got %v, %v", r, err)
				}
			}
		}
	})
}
