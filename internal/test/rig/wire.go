package rig

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/phone-otp/phone-otp/internal/delivery/awswhatsapp"
	"github.com/phone-otp/phone-otp/internal/local"
)

// WireCall is one HTTP request that a function made.
type WireCall struct {
	Function string
	// Tag is the Request's.
	Tag any
	// Service is dynamodb, sns, sms-voice, social-messaging, secretsmanager, twilio, webhook, turnstile or, for any other, the host.
	Service string
	Action  string
	Region  string
	// Key is the item's key or the secret's ARN.
	Key  string
	Form url.Values
	Body []byte
}

// Texts reports whether the call asks a provider to send.
func (c WireCall) Texts() bool {
	return slices.Contains([]string{"sns", "sms-voice", "social-messaging", "twilio", "webhook"}, c.Service)
}

// Wire carries every call that the functions make.
type Wire struct {
	// Hosts serves further hosts, such as a token issuer's. Set it before the first request.
	Hosts map[string]http.Handler

	services map[string]http.Handler
	secrets  *secretsManager
	mu       sync.Mutex
	calls    []WireCall
	choose   func(WireCall) Fault
}

func newWire(cloud *local.Cloud) *Wire {
	secrets := &secretsManager{versions: map[string][]string{}}
	return &Wire{secrets: secrets, services: map[string]http.Handler{
		"dynamodb": cloud, "sns": cloud, "sms-voice": cloud, "secretsmanager": secrets, "twilio": twilio{cloud.Inbox}, "turnstile": new(turnstile),
		"webhook": webhook{cloud.Inbox}, "social-messaging": cloud,
	}}
}

// Intercept asks choose about each call from now on. A nil choose, or a nil Fault, lets calls pass.
func (w *Wire) Intercept(choose func(WireCall) Fault) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.choose = choose
}

// Break applies a fault to every call to these services, in place of any earlier interception.
func (w *Wire) Break(fault Fault, services ...string) {
	w.Intercept(func(c WireCall) Fault {
		if slices.Contains(services, c.Service) {
			return fault
		}
		return nil
	})
}

// BreakItems is Break for the calls on items whose key starts with prefix.
func (w *Wire) BreakItems(fault Fault, prefix string) {
	w.Intercept(func(c WireCall) Fault {
		if strings.HasPrefix(c.Key, prefix) {
			return fault
		}
		return nil
	})
}

// Drain returns the calls made since it was last called.
func (w *Wire) Drain() []WireCall {
	w.mu.Lock()
	defer w.mu.Unlock()
	calls := w.calls
	w.calls = nil
	return calls
}

// RoundTrip implements http.RoundTripper.
func (w *Wire) RoundTrip(r *http.Request) (*http.Response, error) {
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	call := identify(r)
	w.mu.Lock()
	w.calls = append(w.calls, call)
	choose := w.choose
	w.mu.Unlock()

	service := cmp.Or(w.services[call.Service], w.Hosts[call.Service], http.NotFoundHandler())
	deliver := func() *http.Response {
		again := r.Clone(r.Context())
		again.Body = io.NopCloser(bytes.NewReader(call.Body))
		return local.Serve(service, again)
	}
	if choose != nil {
		if fault := choose(call); fault != nil {
			return fault(call, r, deliver)
		}
	}
	return deliver(), nil
}

type callerKey struct{}

type caller struct {
	function string
	tag      any
}

func identify(r *http.Request) WireCall {
	from, _ := r.Context().Value(callerKey{}).(caller)
	c := WireCall{Function: from.function, Tag: from.tag, Service: r.URL.Host}
	if r.Body != nil {
		c.Body, _ = io.ReadAll(r.Body) // It is in memory.
	}
	// An AWS signature's scope reads key/date/region/service.
	if scope := strings.Split(r.Header.Get("Authorization"), "/"); len(scope) > 4 && strings.HasPrefix(scope[0], "AWS4") {
		c.Region, c.Service = scope[2], scope[3]
	}
	c.Service = cmp.Or(map[string]string{"api.twilio.com": "twilio", "challenges.cloudflare.com": "turnstile", webhookHost: "webhook"}[c.Service], c.Service)
	var fields struct {
		SecretID string
		Key      struct{ PK struct{ S string } }
	}
	if json.Unmarshal(c.Body, &fields) == nil {
		_, c.Action, _ = strings.Cut(r.Header.Get("X-Amz-Target"), ".")
		c.Key = fields.SecretID + fields.Key.PK.S
	} else {
		c.Form, _ = url.ParseQuery(string(c.Body))
		c.Action = c.Form.Get("Action")
	}
	if r.URL.Path == awswhatsapp.SendPath {
		c.Action = "SendWhatsAppMessage"
	}
	return c
}
