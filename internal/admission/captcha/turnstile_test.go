package captcha

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/auth/secret"
)

type reply struct {
	status int
	body   string
}

func (r reply) RoundTrip(*http.Request) (*http.Response, error) {
	return &http.Response{StatusCode: r.status, Body: io.NopCloser(strings.NewReader(r.body))}, nil
}

func TestOnlyTurnstilesOwnFailureIsNoVerdict(t *testing.T) {
	for r, want := range map[reply]string{
		{200, `{"success":true,"hostname":"www.App.example","action":"send"}`}: "solved",
		{200, `{"success":true,"hostname":"evilapp.example","action":"send"}`}: "wrong",
		{200, `{"success":true,"hostname":"app.example","action":"other"}`}:    "wrong",
		{200, `{"error-codes":["timeout-or-duplicate"]}`}:                      "wrong",
		{403, `a firewall's page`}:                                             "wrong",
		{200, `{"error-codes":["internal-error"]}`}:                            "no verdict",
		{400, `{"error-codes":["invalid-input-secret"]}`}:                      "no verdict",
		{429, ``}: "no verdict", {502, ``}: "no verdict", {200, `<html>`}: "no verdict",
	} {
		got := "solved"
		failure, err := Turnstile{&http.Client{Transport: r}, secret.Fixed("key")}.Check(t.Context(), "token", []string{"app.example"}, "send")
		if err != nil {
			got = "no verdict"
		} else if failure != "" {
			got = "wrong"
		}
		if got != want {
			t.Errorf("%v: got %s, want %s", r, got, want)
		}
	}
}
