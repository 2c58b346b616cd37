// Package admission decides what may pass. CountClient holds every request to its client's limit. Screen
// and the Permit that it gives decide whether a message may go, and RecordRightCode rewards a verification.
package admission

import (
	"net/netip"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/budget"
	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Gate is safe for concurrent use. Gates that share a store enforce the same limits.
type Gate struct {
	// Captcha is nil if the deployment has none.
	Captcha Captcha

	store   store.Store
	keys    *keyring.Ring
	limiter limit.Limiter
	guard   *guard.Guard
	budget  *budget.Budget
	floods  floods
}

// New makes a Gate that keeps its counts in s, under names hashed with keys.
func New(s store.Store, keys *keyring.Ring, now func() time.Time) *Gate {
	return &Gate{store: s, keys: keys, limiter: limit.Limiter{Store: s, Now: now}, guard: guard.New(s, now), budget: budget.New(s)}
}

// Call is one request to the service.
type Call struct {
	// ID marks the request's writes, so that one which is repeated after a lost reply counts once. The
	// service makes it and never takes it from the caller, who could otherwise repeat one to guess for free.
	ID  string
	Now time.Time
	// SendBy is when a send must stop, so that time is left to refund it.
	SendBy time.Time
	// Client is the user's address. A backend may leave it out.
	Client netip.Addr
	// Backend marks a caller that has proved itself the operator's own.
	Backend  bool
	Settings *settings.Settings
	Audit    *audit.Entry
}

// hasClient is false for a backend that names no user. Its requests count against no address or network,
// or all of its users would share one.
func (c *Call) hasClient() bool { return !c.Backend || c.Client.IsValid() }
