package e2e

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// asked sends a code, and gives the JSON that its provider got.
func asked(t *testing.T, r *rig.Rig, phone string) (body map[string]any) {
	t.Helper()
	id, code := r.Open(phone)
	calls, _ := providerCalls(r)
	equal(t, "JSON", json.Unmarshal([]byte(strings.ReplaceAll(string(calls[0].Body), code, "CODE")), &body), nil)
	want(t, r.Verify(id, code), ok)
	return body
}

func TestEachCountryGetsItsOwnProviderSenderAndText(t *testing.T) {
	r := rig.New(t, rig.Settings{
		"external.sms.active_provider": "aws_sms", "sms.sender_id": "Acme", "sms.templates": rig.Body{"*": "Code {code}", "es": "Clave {code}"},
		"sms.by_country": rig.Body{
			"IN": rig.Body{"sms.sender_id": "ACMEIN", "sms.india_entity_id": "11", "sms.india_template_id": "22", "sms.templates": rig.Body{"*": "OTP {code}"}},
			"us": rig.Body{"sms.origination_number": "18005550100", "sms.templates": rig.Body{"*": "{code} Reply STOP to opt out"}},
			"FR": rig.Body{"external.sms.active_provider": "aws_notify", "external.sms.notify_configuration_id": "notify-1"},
		},
	})
	r.Vars["OTP_CONFIGURATION_SET"] = "set"
	r.Restart()
	for phone, expected := range map[string]string{
		"+918123456789": "[ACMEIN OTP CODE map[IN_ENTITY_ID:11 IN_TEMPLATE_ID:22] <nil> <nil>]",
		"+12025550123":  "[+18005550100 CODE Reply STOP to opt out <nil> <nil> <nil>]",
		"+34612345678":  "[Acme Clave CODE <nil> <nil> <nil>]",
		"+15062345678":  "[<nil> Code CODE <nil> <nil> <nil>]",
		"+33612345678":  "[<nil> <nil> <nil> notify-1 map[code:CODE]]",
	} {
		got := asked(t, r, phone)
		equal(t, phone, []any{
			got["OriginationIdentity"], got["MessageBody"], got["DestinationCountryParameters"], got["NotifyConfigurationId"], got["TemplateVariables"],
		}, expected)
		equal(t, "always", []any{got["DestinationPhoneNumber"], got["TimeToLive"], got["ConfigurationSetName"]}, []any{phone, 600, "set"})
	}
}

func TestOptOutSaysWhatCuresIt(t *testing.T) {
	r := rig.New(t, twilioNext, rig.Settings{"external.sms.active_provider": "aws_sms"})
	equal(t, "fate", r.Cloud.Inbox.SetFate(local.OptOut), nil)
	reply := want(t, r.Send(phone), notAllowed)
	equal(t, "reply", []any{reply.Error.I18nVars["optedOut"], strings.Contains(reply.Body, "reply START"), reply.Line["reason"]}, "[1 true opted_out]")
	_, names := providerCalls(r)
	equal(t, "asked", names, "[sms-voice]")
}

func TestWebhookGetsTheTextAndSurvivesARotation(t *testing.T) {
	r := rig.New(t, rig.Settings{"external.sms.active_provider": "webhook", "external.sms.webhook_url": "https://gateway.example/sms"})
	var event struct {
		Type, Timestamp string
		Data            struct{ To, Text, Code, Country string }
	}
	var signatures []string
	r.Wire.Hosts = map[string]http.Handler{"gateway.example": http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		// It has only the older key.
		if signatures = append(signatures, req.Header.Get("Webhook-Signature")); len(signatures) == 1 {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		equal(t, "JSON", json.NewDecoder(req.Body).Decode(&event), nil)
		r.Cloud.Inbox.Receive("sms", event.Data.To, event.Data.Text)
	})}
	r.AddSecret("OTP_WEBHOOK_SECRET", "whsec_"+strings.Repeat("A", 32))
	id, code := r.Open(phone)
	equal(t, "event", []any{event.Type, event.Timestamp, event.Data.To, event.Data.Code, event.Data.Country}, []any{"otp.send", "2026-04-29T20:05:00Z", phone, code, "GB"})
	equal(t, "two keys", len(signatures) == 2 && signatures[0] != signatures[1], true)
	want(t, r.Verify(id, code), ok)
}
