// Package rig runs the real handlers and adapters for tests, in process and on a clock that the test
// moves. Every outside service is a stand-in behind one wire, which records calls and injects faults.
//
// Whatever a test is about, the rig also checks each reply against the OpenAPI document, and scans
// the log for every code, phone, token and challenge id that it saw.
package rig

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/api/receipt"
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/settings"
)

// Start is where the clock begins.
var Start = time.Date(2026, 4, 29, 20, 5, 0, 0, time.UTC)

// Settings are deployed settings, by key.
type Settings map[string]any

// Rig is one deployment. Its own methods for making requests use one warm instance.
type Rig struct {
	*Instance
	Cloud *local.Cloud
	Wire  *Wire
	// Vars is the environment of instances made from now on.
	Vars map[string]string
	// Comparisons counts bcrypt comparisons.
	Comparisons atomic.Int64
	// BeforeCompare, if set, runs between a guess's claim and its comparison.
	BeforeCompare func()

	t       testing.TB
	elapsed atomic.Int64
	clients atomic.Uint32
	log     log
	private sync.Map
}

// New deploys with the default settings, but bcrypt at its cheapest, and then the given ones.
func New(t testing.TB, overrides ...Settings) *Rig {
	t.Helper()
	deployed := Settings{"auth.otp_bcrypt_cost": 4}
	for _, o := range overrides {
		maps.Copy(deployed, o)
	}
	r := &Rig{t: t}
	var err error
	if r.Cloud, err = local.NewCloud(r.Now); err != nil {
		t.Fatalf("cloud: %v", err)
	}
	r.Cloud.Inbox.OnText = func(text local.Text) { r.keepPrivate(text.Phone, text.Code()) }
	r.Wire = newWire(r.Cloud)
	r.Vars = map[string]string{"OTP_TABLE": local.Table, "OTP_SETTINGS": r.encode(deployed)}
	r.AddSecret("OTP_CODE_KEY", local.CodeKey)
	r.AddSecret("OTP_JWT_SECRET", local.JWTSecret)
	r.AddSecret("OTP_TWILIO_SECRET", twilioCredentials)
	r.AddSecret("OTP_WEBHOOK_SECRET", local.WebhookSecret)
	r.AddSecret("OTP_TWILIO_VERIFY_SECRET", TwilioPassword)
	r.AddSecret("OTP_TURNSTILE_SECRET", turnstileSecret)
	r.Restart()
	t.Cleanup(r.checkLog)
	return r
}

// AddSecret puts a value in Secrets Manager, under an ARN that is the variable's name, and points
// the variable at it. Adding it again rotates it.
func (r *Rig) AddSecret(variable, value string) {
	r.Vars[variable+"_ARN"] = variable
	r.Wire.secrets.put(variable, value)
}

// Secret is the current value of a variable's secret.
func (r *Rig) Secret(variable string) string {
	r.Wire.secrets.mu.Lock()
	defer r.Wire.secrets.mu.Unlock()
	return r.Wire.secrets.versions[variable][0]
}

// Now is the rig's time.
func (r *Rig) Now() time.Time { return Start.Add(time.Duration(r.elapsed.Load())) }

// Advance moves the clock.
func (r *Rig) Advance(d time.Duration) { r.elapsed.Add(int64(d)) }

// Restart replaces the rig's own instance with a cold one.
func (r *Rig) Restart() { r.Instance = r.NewInstance() }

// Instance is a set of the functions that shares nothing with any other but the outside world.
type Instance struct {
	rig       *Rig
	functions map[string]api.Handler
	receipt   receipt.Handler
}

// NewInstance starts an instance.
func (r *Rig) NewInstance() *Instance {
	r.t.Helper()
	instance, err := r.Boot()
	if err != nil {
		r.t.Fatalf("start-up: %v", err)
	}
	return instance
}

// Boot is NewInstance for a test that expects start-up to fail.
func (r *Rig) Boot() (*Instance, error) {
	vars, client := maps.Clone(r.Vars), &http.Client{Transport: r.Wire}
	cfg := r.Cloud.Config()
	cfg.HTTPClient = client
	a, err := app.New(app.Env{Getenv: func(name string) string { return vars[name] }, AWS: cfg, HTTP: client, Now: r.Now, Log: &r.log})
	if err != nil {
		return nil, err
	}
	matches := a.Gateway.Service.Matches
	a.Gateway.Service.Matches = func(key keyring.Key, hash, id, code string) bool {
		r.Comparisons.Add(1)
		if r.BeforeCompare != nil {
			r.BeforeCompare()
		}
		return matches(key, hash, id, code)
	}
	functions, err := local.Functions(a)
	if err != nil {
		return nil, err
	}
	takeReceipt, err := a.Receipt()
	return &Instance{r, functions, takeReceipt}, err
}

// Store changes the operator's stored settings, and lets enough time pass for them to apply.
func (r *Rig) Store(changes Settings) {
	r.t.Helper()
	deployed, _ := settings.Parse([]byte(r.Vars["OTP_SETTINGS"]))
	err := settings.Edit(context.Background(), r.Cloud.Table(), deployed, func(stored settings.Values) {
		for name, value := range changes {
			stored[name] = json.RawMessage(r.encode(value))
		}
	})
	if err != nil {
		r.t.Fatalf("storing settings: %v", err)
	}
	r.Advance(settings.MaxAge)
}

func (r *Rig) encode(value any) string {
	encoded, err := json.Marshal(value)
	if err != nil {
		r.t.Fatalf("encoding: %v", err)
	}
	return string(encoded)
}
