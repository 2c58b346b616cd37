package e2e

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const sendBody = `{"phone":"` + phone + `","purpose":"login-2fa"}`

func inBase64(r *rig.Request) {
	r.Body, r.IsBase64Encoded = base64.StdEncoding.EncodeToString([]byte(r.Body)), true
}

func padded(size int) string { return sendBody + strings.Repeat(" ", size-len(sendBody)) }

func TestBodiesThatAreAccepted(t *testing.T) {
	for name, c := range map[string]struct {
		body    string
		options []rig.Option
	}{
		"BOM":             {body: "\uFEFF" + sendBody},
		"base64":          {sendBody, []rig.Option{inBase64}},
		"charset":         {sendBody, []rig.Option{rig.Header("content-TYPE", "application/json; charset=UTF-8")}},
		"unknown fields":  {body: `{"x":[{"y":1e999}],"Phone":5,` + sendBody[1:]},
		"null options":    {body: `{"locale":null,"captchaToken":null,` + sendBody[1:]},
		"8 KiB":           {body: padded(8192)},
		"8 KiB in base64": {padded(8192), []rig.Option{inBase64}},
	} {
		t.Run(name, func(t *testing.T) { want(t, rig.New(t).Call("send", c.body, c.options...), ok) })
	}
}

func TestBadBodyNamesTheCause(t *testing.T) {
	r := rig.New(t)
	for body, cause := range map[string]string{
		"":                       "empty",
		"{":                      "not valid JSON",
		sendBody + "{}":          "not valid JSON",
		"phone=%2B447400123456":  "not valid JSON",
		"[]":                     "object",
		"null":                   "object",
		"{\x00}\x00":             "UTF-8",
		`{"x":"caf` + "\xe9\"}":  "UTF-8",
		strings.Repeat("[", 8e3): "too deeply",
		`{"x":` + strings.Repeat("[", 40) + strings.Repeat("]", 40) + "," + sendBody[1:]: "too deeply",
	} {
		for _, function := range []string{"send", "verify", "resend", "consume"} {
			wantCause(t, r.Call(function, body), "body", cause)
		}
	}
	wantCause(t, r.Call("send", "!", func(r *rig.Request) { r.IsBase64Encoded = true }), "body", "base64")
}

func TestEachBadFieldGetsItsOwnDetail(t *testing.T) {
	r := rig.New(t)
	equal(t, "details", want(t, r.Call("send", rig.Body{"purpose": "other", "locale": 5}), badRequest).Error.Details,
		"[{phone is required} {purpose must be one of [verify-phone-fan login-2fa verify-phone-profile 2fa-setup sign-in]} "+
			"{locale must be a JSON string, in quotes}]")
	equal(t, "details", want(t, r.Call("verify", rig.Body{"challengeId": "urn:uuid:" + unknown}), badRequest).Error.Details,
		"[{code is required} {challengeId must be a UUID}]")
	wantCause(t, r.Challenge("nonsense"), "id", "UUID")
}

func TestOversizedBodyIsRefusedBeforeAnyCall(t *testing.T) {
	r := rig.New(t)
	for _, function := range []string{"send", "verify", "resend", "challenge", "consume"} {
		want(t, r.Call(function, padded(8193)), "request.too_large")
		want(t, r.Call(function, padded(8193), inBase64), "request.too_large")
		want(t, r.Call(function, strings.Repeat("[", 6<<20)), "request.too_large")
	}
	equal(t, "calls", len(r.Wire.Drain()), 0)
}

func TestCORS(t *testing.T) {
	const allowOrigin = "Access-Control-Allow-Origin"
	r := rig.New(t)
	equal(t, "with no origins", r.Challenge(unknown, rig.Header("Origin", "https://app.example")).Headers[allowOrigin], "")

	r.Vars["OTP_CORS_ORIGINS"] = "https://App.example/, https://other.example"
	r.Restart()
	r.Wire.Drain()
	preflight := r.Call("send", "", rig.Header("origin", "https://app.example"), func(r *rig.Request) { r.HTTPMethod = "OPTIONS" })
	equal(t, "preflight", []any{preflight.StatusCode, preflight.Headers[allowOrigin], len(r.Wire.Drain())}, []any{204, "https://app.example", 0})
	for origin, allowed := range map[string]string{"https://other.example": "https://other.example", "https://app.example.evil.test": ""} {
		equal(t, origin, r.Challenge(unknown, rig.Header("Origin", origin)).Headers[allowOrigin], allowed)
	}
}

func TestPageOnAnUnlistedOriginIsRefusedBeforeAnyWork(t *testing.T) {
	r := rig.New(t)
	r.Vars["OTP_CORS_ORIGINS"] = "https://app.example"
	r.Restart()
	for i, c := range []struct{ origin, site, key string }{
		{"https://evil.test", "cross-site", "auth.forbidden"},
		{"https://blog.example", "same-site", "auth.forbidden"},
		{"null", "cross-site", "auth.forbidden"},
		{"https://app.example", "cross-site", ok},
		{"https://api.example", "same-origin", ok},
		{"", "", ok},
	} {
		r.Wire.Drain()
		want(t, r.Send(scattered(i), rig.Header("origin", c.origin), rig.Header("sec-fetch-site", c.site), rig.Header("content-type", "text/plain")), c.key)
		equal(t, "calls for "+c.origin, len(r.Wire.Drain()) > 0, c.key == ok)
	}
}

// FuzzBody holds that no body gets a 5xx, an undocumented reply, or a "verified".
func FuzzBody(f *testing.F) {
	for _, seed := range []string{
		sendBody, "\uFEFF{}", `{"challengeId":"` + unknown + `","code":"٠١٢٣٤٥","purpose":"2fa-setup","subject":"u"}`,
		`{"phone":"0044 (0)7400-123456","purpose":"login-2fa","locale":"zh-Hant"}`, `{"phone":{"a":[[[`, "\xff\xfe{\x00",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, body string) {
		r := rig.New(t, lenient, rig.Settings{"auth.otp_default_region": "GB"})
		for _, function := range []string{"send", "verify", "resend", "consume"} {
			reply := r.Call(function, body)
			if reply.StatusCode >= 500 || function != "send" && reply.Key() == ok {
				t.Errorf("%s: %s (%v)", function, reply.Key(), reply.Line["cause"])
			}
		}
	})
}

func TestPreflightAllowsTheHeadersThatMonitoringScriptsAdd(t *testing.T) {
	r := rig.New(t)
	const usual = "Authorization, Content-Type, Accept-Language"
	for asked, allowed := range map[string]string{
		"baggage,sentry-trace,traceparent": usual + ", baggage,sentry-trace,traceparent", "x-datadog-trace-id, b3": usual + ", x-datadog-trace-id, b3",
		"": usual, "a\r\nSet-Cookie: b": usual,
	} {
		reply := r.Call("send", "", rig.Header("access-control-request-headers", asked), func(r *rig.Request) { r.HTTPMethod = "OPTIONS" })
		equal(t, asked, reply.Headers["Access-Control-Allow-Headers"], allowed)
	}
}
