package settings

import (
	"fmt"
	"strings"
	"testing"
)

func TestByCountryAndProviders(t *testing.T) {
	const id, byCountry = `"sms.india_template_id":"1"`, `"sms.by_country":`
	for members, want := range map[string]string{
		byCountry + `{"IN":{` + id + `,"sms.templates":{"*":"{code}"}}}`:                              "",
		byCountry + `{"IN":{` + id + `,"sms.templates":{"*":"{code}","hi":"{code}"}}}`:                "",
		byCountry + `{"IN":{` + id + `}}`:                                                             "IN: sms.india_template_id: carriers drop",
		byCountry + `{"IN":{` + id + `,"sms.templates":{"en":"{code}"}}}`:                             "carriers drop",
		byCountry + `{"IN":{` + id + `,"sms.templates":{"*":"{code}","hi":"Hi {code}"}}}`:             "carriers drop",
		id + `,` + byCountry + `{"IN":{"sms.sender_id":"ACME"}}`:                                      "carriers drop",
		byCountry + `{"GB":{` + id + `}}`:                                                             "only to IN",
		byCountry + `{"UK":{}}`:                                                                       "GB",
		byCountry + `{"GB":{},"gb":{}}`:                                                               "GB appears twice",
		byCountry + `{"GB":"twilio"}`:                                                                 "must be a JSON object",
		byCountry + `{"GB":{"guard.mode":"off"}}`:                                                     `GB: "guard.mode" is not a channel, provider, sender or text setting`,
		byCountry + `{"GB":{"sms.sender_id":"1"}}`:                                                    "GB: sms.sender_id: must be",
		byCountry + `{"GB":{"external.sms.failover":["twilio"]}}`:                                     "GB: external.sms.twilio_from: must be set",
		`"external.sms.twilio_from":"A",` + byCountry + `{"GB":{"external.sms.failover":["twilio"]}}`: "",
		`"external.sms.active_provider":"webhook"`:                                                    "external.sms.webhook_url: must be set",
		`"external.sms.active_provider":"aws_notify"`:                                                 "external.sms.notify_configuration_id: must be set",
		`"external.sms.webhook_url":"http://127.0.0.1:4000/sms"`:                                      "",
		`"external.sms.webhook_url":"http://[::1]:4000"`:                                              "",
		`"external.sms.webhook_url":"http://gateway.example"`:                                         "https URL",
		`"external.sms.webhook_url":"http://127.0.0.1.example.com"`:                                   "https URL",
		`"external.sms.webhook_url":"https://user:pass@gateway.example"`:                              "no user name",
		`"external.sms.webhook_url":"https:///sms"`:                                                   "https URL",
	} {
		values, _ := Parse([]byte("{" + members + "}"))
		if _, err := Resolve(values); values == nil || (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", members, err, want)
		}
	}
}

func TestGeneralTemplateIDWithVaryingTextStillStartsButWarns(t *testing.T) {
	s, err := Resolve(Values{"sms.india_template_id": []byte(`"1"`), "sms.by_country": []byte(`{"ES":{"sms.brand":"Acme 2026"}}`)})
	if err != nil {
		t.Fatal(err)
	}
	if w := s.Warnings(); len(w) != 2 || !strings.HasPrefix(w[0], "For ES, sms.brand") || !strings.Contains(w[1], "carriers drop") || s.Style.Brand != "" {
		t.Errorf("got %q", w)
	}
}
