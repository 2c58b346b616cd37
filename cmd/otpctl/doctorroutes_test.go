package main

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/version"
)

func TestDoctorCallsEveryRouteAndSendsNoText(t *testing.T) {
	for _, settings := range []string{`{}`, `{"sms.blocked_number_types":[]}`} {
		s := serve(t, local.Options{Settings: settings})
		s.run("doctor").ok(t, "ok send function", "ok verify function", "ok resend function", "ok challenge function", "ok consume function",
			"ok CORS", "ok version The deployment and otpctl are both "+version.Number)
		if texts := s.Cloud.Inbox.Texts(); len(texts) > 0 {
			t.Errorf("%s: it texted %v", settings, texts)
		}
	}
}

func TestRunningDoctorOftenLeavesTheOperatorSendsForSmoke(t *testing.T) {
	s := serve(t, local.Options{})
	for range 12 {
		s.run("doctor").ok(t)
	}
	_, err := s.api().Call(t.Context(), sendRequest("+15551234567"))
	must(t, err)
}

func TestDoctorFindsAFunctionThatCannotStart(t *testing.T) {
	for function, route := range local.Routes {
		s := serve(t, local.Options{})
		// As the template has API Gateway answer for it.
		s.before = func(w http.ResponseWriter, r *http.Request) bool {
			dead := strings.HasPrefix(r.URL.Path, strings.TrimSuffix(route.Path, "{id}"))
			if dead {
				w.WriteHeader(http.StatusServiceUnavailable)
				_, _ = io.WriteString(w, `{"success":false,"error":{"code":"service.unavailable"}}`)
			}
			return dead
		}
		contains(t, s.run("doctor").fails(t, "1 problem(s)").out, "problem "+function+" function It cannot start", "sam build")
	}
}

type transport func(*http.Request) (*http.Response, error)

func (f transport) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func TestDoctorFindsAMissingGrant(t *testing.T) {
	for denied, functions := range map[string][]string{
		"client#send#": {"send"}, "client#verify#": {"verify"}, "client#resend#": {"resend"}, "client#challenge#": {"challenge"},
		"challenge#": {"send", "verify", "resend", "challenge", "consume"},
	} {
		s := serve(t, local.Options{Intercept: func(next http.RoundTripper) http.RoundTripper {
			return transport(func(r *http.Request) (*http.Response, error) {
				body, _ := io.ReadAll(r.Body)
				if r.Body = io.NopCloser(strings.NewReader(string(body))); !strings.Contains(string(body), `"`+denied) {
					return next.RoundTrip(r)
				}
				reply := io.NopCloser(strings.NewReader(`{"__type":"AccessDeniedException"}`))
				return &http.Response{StatusCode: http.StatusBadRequest, Header: http.Header{}, Body: reply}, nil
			})
		}})
		out := s.run("doctor").fails(t, "problem(s)").out
		for _, function := range functions {
			contains(t, out, "problem "+function+" function It starts, but cannot use the table")
		}
		if found := strings.Count(out, "cannot use the table"); found != len(functions) {
			t.Errorf("%s: %d functions are blamed in:\n%s", denied, found, out)
		}
	}
}

func TestDoctorNamesThePolicyThatASignedRouteNeeds(t *testing.T) {
	for function, policy := range map[string]string{"consume": "BackendPolicyArn", "start": "StartPolicyArn"} {
		s := startStack(t, onlyUS)
		s.service.before = func(w http.ResponseWriter, r *http.Request) bool {
			refused := r.URL.Path == local.Routes[function].Path
			if refused {
				w.WriteHeader(http.StatusForbidden)
				_, _ = io.WriteString(w, `{"success":false,"error":{"code":"auth.forbidden"}}`)
			}
			return refused
		}
		contains(t, s.run("doctor").fails(t, "1 check(s)").out, "unchecked "+function+" function", "execute-api:Invoke", policy)
		delete(s.outputs, policy)
		s.run("doctor").ok(t, "skipped "+function+" function The deployment is older")
	}
}

func TestDoctorFindsAWrongOrigin(t *testing.T) {
	s := serve(t, local.Options{Origins: "https://app.example"})
	s.run("doctor", "--origin", "https://App.example/").ok(t, "ok CORS Pages on https://app.example")
	contains(t, s.run("doctor", "--origin", "https://www.app.example").fails(t, "1 problem(s)").out, "problem CORS A page on https://www.app.example")
	serve(t, local.Options{Origins: "https://bücher.example:443"}).run("doctor").ok(t, "ok CORS Pages on https://xn--bcher-kva.example may")
}
