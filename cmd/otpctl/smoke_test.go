package main

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

// typist is standard input that makes up its lines once the text has come.
type typist struct {
	lines func() string
	typed io.Reader
}

func (p *typist) Read(b []byte) (int, error) {
	if p.typed == nil {
		p.typed = strings.NewReader(p.lines())
	}
	return p.typed.Read(b)
}

func (s *service) smoke(lines func() string) result {
	return s.feed(&typist{lines: lines}, "smoke", "+44 7400 123456", "--json")
}

// front puts a server of the test's before the API.
func (s *stack) front(h http.HandlerFunc) {
	site := httptest.NewServer(h)
	s.t.Cleanup(site.Close)
	s.outputs["ApiUrl"] = site.URL
}

func TestSmokeVerifiesAndConsumesAfterSlips(t *testing.T) {
	onBoth(t, func(t *testing.T, s *service) {
		r := s.smoke(func() string {
			return "12\r\n" + s.wrongCode() + "\r\n" + s.lastCode()[:3] + " " + s.lastCode()[3:] + "\r\n"
		}).ok(t)
		contains(t, r.log, "Code:", "exactly six digits", "4 attempt(s) left")
		report := parsed[smokeRun](t, r)
		if len(report.Passed) != 4 || report.Failed != "" || report.TestNumber {
			t.Errorf("got %+v", report)
		}
		s.run("inspect", report.Ref).ok(t, "State consumed")
	})
}

func TestSmokeSaysThatATestNumberProvesNoDelivery(t *testing.T) {
	r := startLocal(t, testNumber).feed(strings.NewReader("975319\n"), "smoke", "+15550100001").ok(t, "ok send ok verify", "ok consume")
	contains(t, r.log, "nothing was texted")
}

func TestSmokeNamesTheStepThatFailed(t *testing.T) {
	for name, c := range map[string]struct {
		arrange     func(*stack)
		wrong       int
		step, cause string
	}{
		"a country that is not allowed": {
			arrange: func(s *stack) { s.run("settings", "set", "sms.allowed_countries", `["US"]`).ok(s.t) },
			step:    "send", cause: "400 auth.otp.send.destination_not_allowed",
		},
		"another server": {
			arrange: func(s *stack) { s.front(http.NotFound) },
			step:    "send", cause: "404 Not Found, but not as phone-otp does",
		},
		"a redirect": {
			arrange: func(s *stack) {
				s.front(func(w http.ResponseWriter, r *http.Request) {
					http.Redirect(w, r, s.url+r.URL.Path, http.StatusTemporaryRedirect)
				})
			},
			step: "send", cause: "307",
		},
		"no right code":    {arrange: func(*stack) {}, wrong: 1, step: "verify", cause: "standard input ended"},
		"no attempts left": {arrange: func(*stack) {}, wrong: 9, step: "verify", cause: "auth.otp.verify.invalid"},
		"an open consume route": {
			arrange: func(s *stack) {
				s.front(func(w http.ResponseWriter, r *http.Request) {
					r.URL.Path = strings.Replace(r.URL.Path, "/api/v1/auth/consume-challenge", "/dev/consume", 1)
					s.ServeHTTP(w, r)
				})
			},
			step: "refuse an unsigned consume", cause: "anyone can consume",
		},
		"credentials that may not consume": {
			arrange: func(s *stack) { s.t.Setenv("AWS_SECRET_ACCESS_KEY", "other") },
			step:    "consume", cause: "BackendPolicyArn",
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := startStack(t)
			c.arrange(s)
			r := s.smoke(func() string {
				if c.wrong > 0 {
					return strings.Repeat(s.wrongCode()+"\n", c.wrong)
				}
				return s.lastCode()
			}).fails(t, c.cause)
			if got := parsed[smokeRun](t, r).Failed; got != c.step {
				t.Errorf("failed at %q, want %q", got, c.step)
			}
		})
	}
}

func TestSmokeAndDoctorWorkWithThePublicRouteClosed(t *testing.T) {
	s := startLocal(t, `"auth.public_purposes":[]`)
	s.run("doctor").ok(t, "ok send function", "ok start function")
	s.smoke(s.lastCode).ok(t)
	s.run("inspect", gbPhone).ok(t, "Limits 0 of 5", "logins 1 of 5")
	s.run("reset", gbPhone).ok(t)
	lacks(t, s.run("inspect", gbPhone).ok(t).out, "logins")
}

func TestSmokeInspectAndStatusKnowChannels(t *testing.T) {
	codes := make(chan string, 1)
	gateway := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var event struct {
			Data struct{ Channel, Code string }
		}
		if json.NewDecoder(r.Body).Decode(&event) == nil && event.Data.Channel == "whatsapp" {
			codes <- event.Data.Code
		}
	}))
	defer gateway.Close()
	s := startLocal(t, `"channels.offered":["sms","whatsapp"],"external.whatsapp.active_provider":"webhook","external.sms.webhook_url":"`+gateway.URL+`"`)
	s.run("smoke", "+447400123456", "--channel", "call").fails(t, "channel_not_available")
	report := parsed[smokeRun](t, s.feed(&typist{lines: func() string { return <-codes + "\n" }}, "smoke", "+447400123456", "--channel", "whatsapp", "--json").ok(t))
	s.run("inspect", report.Ref).ok(t, "Proved by whatsapp", "Message WhatsApp, webhook accepted")
	lacks(t, s.run("guard", "status").ok(t, "Budget, whatsapp 1 of 1000").out, "call")
}

func TestInspectShowsAFirstMessageThatWasRefused(t *testing.T) {
	s := startLocal(t)
	must(t, s.Cloud.Inbox.SetFate("refuse"))
	s.send(503, "+447400123456")
	s.run("inspect", "+447400123456").ok(t, "State not_sent", "SMS, sns refused")
}
