package main

import (
	"strings"
	"testing"
)

func TestPreviewIsWhatTheServiceSends(t *testing.T) {
	onBoth(t, func(t *testing.T, s *service) {
		s.run("settings", "set", "auth.otp_ttl_minutes", "7").ok(t)
		s.call(200, "/api/v1/auth/send-otp", `{"phone":"+15551234567","purpose":"verify-phone-fan","locale":"ru"}`)
		got := parsed[struct{ Text, Language string }](t,
			s.run("message", "preview", "--language", "ru-RU", "--purpose", "verify-phone-fan", "--json").ok(t))
		if want := strings.ReplaceAll(s.Cloud.Inbox.Texts()[0].Message, s.lastCode(), "012345"); got.Text != want || got.Language != "ru" {
			t.Errorf("got %+v, want %q", got, want)
		}
	}, `"sms.brand":"Acme"`)
}

func TestPreviewTriesAFileWithoutStoringIt(t *testing.T) {
	s := startLocal(t, `"sms.brand":"Acme"`)
	s.run("message", "preview", "--file", saved(t, sampleFile)).ok(t, "Café")
	s.wantStored("{}")
}

func TestPreviewNeedsNoDeployment(t *testing.T) {
	otpctl(t, nil, "message", "preview").ok(t, "012345", "language en", "1 billed segment")
	otpctl(t, nil, "message", "preview", "--purpose", "login").fails(t, "--purpose", "login-2fa")
	otpctl(t, nil, "message", "preview", "--region", "eu-west-1").fails(t, "name a deployment")
	otpctl(t, strings.NewReader(`{"sms.brand":1}`), "message", "preview", "--file", "-").fails(t, "sms.brand")
}

func TestPreviewSaysWhenItHasNoSuchLanguage(t *testing.T) {
	contains(t, otpctl(t, nil, "message", "preview", "--language", "xx").ok(t, "language en").log, `no text in "xx"`)
	lacks(t, otpctl(t, nil, "message", "preview", "--language", "en-GB").ok(t).log, "Warning")
}

func TestSavingATemplateWarnsOfItsMistakes(t *testing.T) {
	s := startLocal(t, `"sms.webotp_domain":"a.example"`)
	r := s.run("settings", "set", "sms.templates", `{"*":"${code}\\nThanks\n@a.example #{code}"}`).ok(t)
	contains(t, r.log, "has ${code}", `has \n`, "sms.webotp_domain adds another")
}

func TestPreviewGoesByCountry(t *testing.T) {
	s := startLocal(t, `"sms.by_country":{"IN":{"sms.templates":{"*":"OTP {code}"},"external.sms.failover":["aws_sms"]}}`)
	s.run("message", "preview", "--country", "in").ok(t, "OTP 012345", "to IN through sns, then aws_sms")
	lacks(t, s.run("message", "preview", "--country", "FR").ok(t, "language fr").out, "OTP")
	s.run("message", "preview", "--country", "UK").fails(t, "--country", "GB")
}
