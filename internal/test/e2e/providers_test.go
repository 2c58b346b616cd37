package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

var threeProviders = rig.Settings{
	"external.sms.failover":             []string{"sns_secondary", "twilio"},
	"external.sms.sns_secondary_region": "eu-west-1",
	"external.sms.twilio_from":          "+15005550006",
}

// provider names the provider that a call asks to send, or is "".
func provider(c rig.WireCall) string {
	switch {
	case !c.Texts():
		return ""
	case c.Region == "eu-west-1":
		return "sns_secondary"
	}
	return c.Service
}

func providerCalls(r *rig.Rig) (calls []rig.WireCall, names []string) {
	for _, c := range r.Wire.Drain() {
		if c.Texts() {
			calls, names = append(calls, c), append(names, provider(c))
		}
	}
	return calls, names
}

func snsAttributes(c rig.WireCall) map[string]string {
	attributes := map[string]string{}
	for i := 1; c.Form.Has(fmt.Sprintf("MessageAttributes.entry.%d.Name", i)); i++ {
		entry := fmt.Sprintf("MessageAttributes.entry.%d.", i)
		attributes[c.Form.Get(entry+"Name")] = c.Form.Get(entry + "Value.StringValue")
	}
	return attributes
}

func TestSNSAttributes(t *testing.T) {
	r := rig.New(t)
	r.Open(phone)
	r.Store(rig.Settings{"sms.sender_id": "Acme", "sms.origination_number": "+18005550100", "sms.india_entity_id": "11", "sms.india_template_id": "22"})
	r.Open(phone)
	r.Open("+918123456789")
	r.Store(rig.Settings{"external.sms.active_provider": "sns_secondary", "external.sms.sns_secondary_region": "eu-west-1"})
	r.Open(phone)
	calls, _ := providerCalls(r)
	const always = "AWS.SNS.SMS.SMSType:Transactional"
	for i, attributes := range []string{
		always,
		"AWS.MM.SMS.OriginationNumber:+18005550100 " + always + " AWS.SNS.SMS.SenderID:Acme",
		"AWS.MM.SMS.EntityId:11 AWS.MM.SMS.OriginationNumber:+18005550100 AWS.MM.SMS.TemplateId:22 " + always + " AWS.SNS.SMS.SenderID:Acme",
		always + " AWS.SNS.SMS.SenderID:Acme",
	} {
		equal(t, "attributes", snsAttributes(calls[i]), "map["+attributes+"]")
	}
}

func TestTwilioRequest(t *testing.T) {
	const service = "MG0123456789abcdef0123456789abcdef"
	r := rig.New(t, rig.Settings{"external.sms.active_provider": "twilio", "external.sms.twilio_from": service})
	r.AddSecret("OTP_TWILIO_SECRET", `{"accountSid":"ACtest","apiKeySid":"SKtest","apiKeySecret":"key-secret"}`)
	id, code := r.Open(phone)
	calls, _ := providerCalls(r)
	form := calls[0].Form
	equal(t, "form", []any{form.Get("To"), form.Get("MessagingServiceSid"), form.Has("From"), form.Get("ValidityPeriod")}, []any{phone, service, false, 600})
	want(t, r.Verify(id, code), ok)

	for credentials, cause := range map[string]string{`{"accountSid":"ACtest","authToken":"old"}`: "20003", "ACtest:token": "credentials_malformed"} {
		// Twice, so that the previous value is no better.
		r.AddSecret("OTP_TWILIO_SECRET", credentials)
		r.AddSecret("OTP_TWILIO_SECRET", credentials)
		r.Restart()
		equal(t, "cause", want(t, r.Send(phone), sendFailed).Line["attempts"].([]any)[0].(map[string]any)["cause"], cause)
	}
}

func TestFailover(t *testing.T) {
	type faults = map[string]rig.Fault
	// These quote the number, as the real ones do. The rig fails the test if it reaches the log.
	refused := rig.Respond(403, "AuthorizationError", "no texts to "+phone)
	badNumber := rig.Respond(400, "InvalidParameter", "Invalid parameter: PhoneNumber Reason: "+phone+" is opted out")
	noSMSHere := rig.Respond(400, "InvalidParameter", "Invalid parameter: PhoneNumber Reason: "+phone+" is not valid to publish to")
	badSender := rig.Respond(400, "InvalidParameter", "Invalid parameter: origination phone number is not yours")
	twilio := func(status int, code string) rig.Fault { return rig.Respond(status, code, "not to "+phone) }
	const one, two, three = "[sns]", "[sns sns_secondary]", "[sns sns_secondary twilio]"

	for name, c := range map[string]struct {
		faults     faults
		asked, key string
	}{
		"accepted":                {nil, one, ok},
		"refused":                 {faults{"sns": refused}, two, ok},
		"throttled":               {faults{"sns": rig.Throttled}, two, ok},
		"our sender is at fault":  {faults{"sns": badSender}, two, ok},
		"unknown":                 {faults{"sns": rig.After(rig.ServerError), "sns_secondary": rig.Dropped}, three, ok},
		"all hang":                {faults{"sns": rig.Hang, "sns_secondary": rig.Hang, "twilio": rig.Hang}, three, ok},
		"unknown, then refused":   {faults{"sns": rig.Dropped, "sns_secondary": refused, "twilio": twilio(400, "21211")}, three, ok},
		"all refuse":              {faults{"sns": refused, "sns_secondary": rig.Unreachable, "twilio": twilio(429, "20429")}, three, sendFailed},
		"invalid number":          {faults{"sns": badNumber}, one, notAllowed},
		"a region without SMS":    {faults{"sns": noSMSHere}, two, ok},
		"opted out":               {faults{"sns": refused, "sns_secondary": refused, "twilio": twilio(400, "21610")}, three, notAllowed},
		"Twilio's fate not known": {faults{"sns": refused, "sns_secondary": refused, "twilio": twilio(500, "20500")}, three, ok},
	} {
		bubble(t, name, func(t *testing.T) {
			r := rig.New(t, threeProviders)
			r.Wire.Intercept(func(call rig.WireCall) rig.Fault { return c.faults[provider(call)] })
			reply := want(t, r.Send(phone), c.key)
			calls, asked := providerCalls(r)
			equal(t, "asked", asked, c.asked)
			for _, call := range calls {
				equal(t, "text", textOf(call), textOf(calls[0]))
			}
			if c.key == ok {
				want(t, r.Verify(reply.ID(), codeOf(calls[0])), ok)
			}
			for _, word := range []string{"sns", "twilio", "deliver", "to " + phone} {
				equal(t, "the reply says "+word, strings.Contains(strings.ToLower(reply.Body), word), false)
			}
		})
	}
}

func TestNumberThatAProviderBlamesIsNotOfferedToTheNext(t *testing.T) {
	for _, code := range []string{"21265", "21266", "21268"} {
		r := rig.New(t, threeProviders, rig.Settings{"external.sms.active_provider": "twilio"})
		r.Wire.Break(rig.Respond(400, code, "no"), "twilio")
		want(t, r.Send(phone), notAllowed)
	}
	r := rig.New(t, threeProviders)
	r.Wire.Break(rig.Respond(400, "InvalidParameter", "Invalid parameter: PhoneNumber Reason: it is not valid to publish to"), "sns")
	want(t, r.Send("+15551234567"), notAllowed)
}

func TestProviderThatTheDeploymentLacksIsPassedOver(t *testing.T) {
	r := rig.New(t, threeProviders, rig.Settings{"external.sms.active_provider": "twilio"})
	delete(r.Vars, "OTP_TWILIO_SECRET_ARN")
	r.Restart()
	r.Open(phone)
	_, asked := providerCalls(r)
	equal(t, "asked", asked, "[sns_secondary]")
}

func TestResendPrefersAProviderNotYetTried(t *testing.T) {
	r := rig.New(t, threeProviders)
	id, _ := r.Open(phone)
	for range 3 {
		resend(t, r, id)
	}
	_, asked := providerCalls(r)
	equal(t, "asked", asked, "[sns sns_secondary twilio sns]")
}

func TestLanguageIsChosenOnceAndKept(t *testing.T) {
	for _, c := range []struct{ locale, header, phone, language string }{
		{"ja", "de", "+33612345678", "ja"},
		{"<b>Win a prize</b>", "de-AT,en;q=0.5", "+33612345678", "de"},
		{"de-DE-u-ca-gregory-co-phonebk-cu-eur-hc-h23-ms-metric-nu-latn-tz-deber-x-a", "it", "+33612345678", "it"},
		{"", "", "+33612345678", "fr"},
		{"", "", "+15551234567", "en"},
	} {
		r := rig.New(t)
		sent := want(t, r.Call("send", rig.Body{"phone": c.phone, "purpose": "login-2fa", "locale": c.locale}, rig.Header("accept-language", c.header)), ok)
		equal(t, "language", sent.Line["language"], c.language)
		first := r.LastText()
		r.Advance(time.Minute)
		want(t, r.Resend(sent.ID(), rig.Header("Accept-Language", "ko")), ok)
		equal(t, "the resent text", r.LastText().Message, strings.ReplaceAll(first.Message, first.Code(), r.LastText().Code()))
		equal(t, "holds the request's words", strings.Contains(first.Message, "prize"), false)
	}
}

func TestOperatorsTextAndAutofillLines(t *testing.T) {
	r := rig.New(t)
	r.Store(rig.Settings{
		"sms.brand": "Acme", "sms.webotp_domain": "example.com", "sms.android_app_hash": "FA+9qCX9VSu",
		"sms.templates": rig.Body{"en/verify-phone-fan": "Welcome to {brand}: {code}"},
	})
	_, code := r.Open(phone)
	equal(t, "words", strings.Fields(r.LastText().Message), "[Welcome to Acme: "+code+" FA+9qCX9VSu @example.com #"+code+"]")
}
