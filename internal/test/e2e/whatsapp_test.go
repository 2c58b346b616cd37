package e2e

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// askProvider sends on a channel, and gives the one request that a provider then got.
func askProvider(t *testing.T, r *rig.Rig, channel, locale string) (rig.Reply, rig.WireCall) {
	t.Helper()
	r.Wire.Drain()
	sent := want(t, r.Call("send", rig.Body{"phone": phone, "purpose": "login-2fa", "channel": channel, "locale": locale}), ok)
	calls := slices.DeleteFunc(r.Wire.Drain(), func(c rig.WireCall) bool { return !c.Texts() })
	if len(calls) != 1 {
		t.Fatalf("providers got %v", calls)
	}
	return sent, calls[0]
}

func TestAWSGetsMetasTemplateInTheUsersLanguage(t *testing.T) {
	r := withReceipts(t, rig.ChannelProviders)
	sent, call := askProvider(t, r, "whatsapp", "pt")
	var body struct {
		OriginationPhoneNumberID, MetaAPIVersion string
		Message                                  []byte
	}
	equal(t, "request", []any{json.Unmarshal(call.Body, &body), call.Service, body.OriginationPhoneNumberID, body.MetaAPIVersion}, "[<nil> social-messaging phone-number-id-1 v23.0]")
	code := `"parameters":[{"text":"` + r.LastText().Code() + `","type":"text"}]`
	equal(t, "for Meta", string(body.Message), `{"messaging_product":"whatsapp","recipient_type":"individual","template":{"components":[{`+code+`,"type":"body"},`+
		`{"index":"0",`+code+`,"sub_type":"url","type":"button"}],"language":{"code":"pt_BR"},"name":"otp"},"to":"`+phone+`","type":"template"}`)
	want(t, r.Verify(sent.ID(), r.LastText().Code()), ok)
}

func TestSamLocalCannotReachAWSsWhatsApp(t *testing.T) {
	r := rig.New(t, rig.ChannelProviders)
	r.Vars["AWS_SAM_LOCAL"], r.Vars["AWS_ENDPOINT_URL_DYNAMODB"], r.Vars["AWS_ENDPOINT_URL_SNS"] = "true", "set", "set"
	r.Restart()
	equal(t, "reply", r.Start(phone, rig.Body{"channel": "whatsapp"}).Key(), "auth.otp.send.failed")
	equal(t, "messages", len(r.Cloud.Inbox.Texts()), 0)
}

func TestMetasStatusesFindTheirMessageInAnyOrder(t *testing.T) {
	type event struct {
		withAWSID bool
		status    string
		failure   int
	}
	accepted, noAccount := event{true, "accepted", 0}, event{false, "failed", 131026}
	for name, c := range map[string]struct {
		events []event
		want   string
	}{
		"in order":             {[]event{accepted, noAccount, noAccount}, "[true 1 0 no_whatsapp whatsapp]"},
		"the link comes last":  {[]event{noAccount, accepted, accepted}, "[true 1 0 no_whatsapp whatsapp]"},
		"each has both ids":    {[]event{accepted, {true, "failed", 131026}}, "[true 1 0 no_whatsapp whatsapp]"},
		"Meta never takes it":  {[]event{{true, "failed", 132001}}, "[true 1 0 132001 whatsapp]"},
		"read, never reported": {[]event{accepted, {false, "read", 0}}, "[<nil> 0 1 <nil> whatsapp]"},
	} {
		r := withReceipts(t, rig.ChannelProviders)
		sent, _ := askProvider(t, r, "whatsapp", "en")
		must.Get(r.Receipt(local.WhatsAppEvent("", "wamid.another", "failed", 131026)))
		for _, e := range c.events {
			must.Get(r.Receipt(local.WhatsAppEvent(map[bool]string{true: sent.MessageID()}[e.withAWSID], "wamid.1", e.status, e.failure)))
		}
		line := r.Lines()[len(r.Lines())-1]
		equal(t, name, []any{deliveryFailed(t, r, sent.ID()), counted(r, "DeliveryFailures"), counted(r, "ReachedPhone"), line["deliveryFailure"], line["channel"]}, c.want)
	}
}

func TestTwilioGetsATemplateAndNeverAnSMS(t *testing.T) {
	english, german := "HX"+strings.Repeat("e", 32), "HX"+strings.Repeat("d", 32)
	r := withReceipts(t, rig.ChannelProviders, rig.Settings{
		"external.whatsapp.active_provider": "twilio", "external.whatsapp.twilio_from": "+12025550101",
		"external.whatsapp.twilio_content_sids": map[string]string{"en": english, "de": german},
	})
	_, call := askProvider(t, r, "whatsapp", "de")
	f := call.Form
	equal(t, "form", []any{f.Get("To"), f.Get("From"), f.Get("ContentSid"), f.Get("ContentVariables"), f.Has("Body")},
		[]any{"whatsapp:" + phone, "whatsapp:+12025550101", german, `{"1":"` + r.LastText().Code() + `"}`, false})

	r.Cloud.Inbox.OnReceipt = func(event json.RawMessage) { must.Get(r.Receipt(event)) }
	equal(t, "fate", r.Cloud.Inbox.SetFate(local.NoWhatsApp), nil)
	sent, call := askProvider(t, r, "whatsapp", "fr")
	equal(t, "no account", []any{call.Form.Get("ContentSid"), deliveryFailed(t, r, sent.ID()), sent.Line["deliveryFailure"]}, []any{english, true, "no_whatsapp"})
}
