// Package admission counts every request against its client's limit, and records right codes. Whether
// a text may go is decided in package permits, which only the functions that text link.
package admission

import (
	"context"
	"errors"
	"net/netip"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/ledger"
	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// Why a text may not go. Other causes are phone.ErrNotAllowed, and a bare limit.ExceededError for a
// client that could not verify the code in time.
var (
	ErrPaused  = errors.New("sending is paused")
	ErrCaptcha = errors.New("captcha required")
	// ErrPhoneLimit comes with a limit.ExceededError.
	ErrPhoneLimit = errors.New("the phone has had its texts")
	ErrGuard      = errors.New("refused by the pumping guard")
	ErrBudget     = errors.New("daily budget spent")
)

// Gate is safe for concurrent use. Gates that share a store enforce the same limits.
type Gate struct {
	store   store.Store
	keys    *keyring.Ring
	limiter limit.Limiter
	full    fullLimits
	floods  floods
	ledger  ledger.Ledger
}

// New makes a Gate that keeps its counts in s, under names hashed with keys.
func New(s store.Store, keys *keyring.Ring, now func() time.Time) *Gate {
	return &Gate{store: s, keys: keys, limiter: limit.Limiter{Store: s, Now: now}, ledger: ledger.Ledger{Store: s}}
}

// Call is one request to the service.
type Call struct {
	// ID marks the request's writes. The service makes it and never takes it from the caller, who
	// could otherwise repeat one to guess for free.
	ID  store.ChangeID
	Now time.Time
	// Client is the user's address. A backend may leave it out.
	Client netip.Addr
	// Backend marks a caller that has proved itself the operator's own.
	Backend  bool
	Settings *settings.Settings
	Audit    *audit.Entry
}

// HasClient is false for a backend that names no user. Its requests count against no address or network,
// or all of its users would share one.
func (c *Call) HasClient() bool { return !c.Backend || c.Client.IsValid() }

// Request asks to text one phone.
type Request struct {
	Phone phone.Number
	// TestNumber marks a phone with a fixed code. Nothing is texted, so only its own limits apply.
	TestNumber bool
	Allowance  Allowance
	// Resend is false for a challenge's first text.
	Resend bool
	// Charge is that of the challenge's last text, if it has had one.
	Charge       string
	CaptchaToken string
}

// RecordRightCode runs confirm, which uses up the challenge. Only if that succeeds does it repay the guard
// for the text with req.Charge and raise the client's limits, so a code sent many times at once earns
// once. It returns confirm's error; a failure of its own is only logged.
func (g *Gate) RecordRightCode(ctx context.Context, call *Call, req Request, confirm func() error) error {
	if req.TestNumber {
		return confirm()
	}
	var repayment ledger.Repayment
	err := g.store.Together(confirm, func() error {
		repayment = g.owed(ctx, call, req)
		return nil
	})
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, timeout.RecordRightCode)
	defer cancel()
	audit.Warn(ctx, "recording the right code", g.store.Together(
		func() error { return g.ledger.Repay(ctx, repayment) },
		func() error { return g.earn(ctx, call) },
	))
	return nil
}

func (g *Gate) owed(ctx context.Context, call *Call, req Request) ledger.Repayment {
	ctx, cancel := context.WithTimeout(ctx, timeout.RecordRightCode)
	defer cancel()
	key, err := g.keys.Current(ctx)
	if err != nil {
		audit.Warn(ctx, "recording the right code", err)
		return ledger.Repayment{}
	}
	return g.ledger.Owed(ctx, call.Settings.Guard, ledger.RightCode{
		ID: call.ID, At: call.Now, Phone: req.Phone, PhoneKey: PhoneDigest(key, req.Phone.E164), Charge: ledger.Charge(req.Charge),
	})
}
