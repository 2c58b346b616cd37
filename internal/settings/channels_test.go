package settings

import (
	"maps"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/test/must"
)

func TestOfferedChannelNeedsEachOfItsProvidersSettings(t *testing.T) {
	const whatsApp, call = `"channels.offered":["whatsapp"],"external.whatsapp.active_provider":`, `"channels.offered":["call"],"external.call.active_provider":`
	for _, members := range []string{
		whatsApp + `"aws","external.whatsapp.aws_phone_number_id":"phone-number-id-1","external.whatsapp.template_name":"otp","external.whatsapp.template_languages":["pt_BR"]`,
		whatsApp + `"twilio","external.whatsapp.twilio_from":"+12025550100","external.whatsapp.twilio_content_sids":{"fil":"HX` + strings.Repeat("a", 32) + `"}`,
		whatsApp + `"webhook","external.sms.webhook_url":"https://a.example"`,
		call + `"twilio","external.call.twilio_from":"+12025550100","external.sms.twilio_callback_url":"https://a.example","sms.brand":"Acme"`,
		call + `"webhook","external.sms.webhook_url":"https://a.example"`,
	} {
		whole := must.Get(Parse([]byte("{" + members + "}")))
		must.Get(Resolve(whole))
		for name := range whole {
			rest := maps.Clone(whole)
			delete(rest, name)
			if _, err := Resolve(rest); name != "channels.offered" && (err == nil || !strings.Contains(err.Error(), name+": must be set")) {
				t.Errorf("without %s: %v", name, err)
			}
		}
	}
}

func TestChannelSettingsRefuseCommonSlips(t *testing.T) {
	for name, value := range map[string]string{
		"external.whatsapp.aws_phone_number_id": `"729155140271006"`, "external.whatsapp.template_name": `"My OTP"`,
		"external.whatsapp.template_languages": `["pt-BR"]`, "external.whatsapp.meta_api_version": `"23.0"`,
		"external.whatsapp.twilio_from": `"whatsapp:+12025550100"`, "external.call.twilio_from": `"Acme"`,
		"external.whatsapp.twilio_content_sids": `{"English":"HX` + strings.Repeat("a", 32) + `"}`,
	} {
		if _, err := Resolve(Values{name: []byte(value)}); err == nil || !strings.HasPrefix(err.Error(), name) {
			t.Errorf("%s %s: %v", name, value, err)
		}
	}
}
