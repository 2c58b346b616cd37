// Package admission decides whether a text may go. The destination policy, the pause, the captcha,
// the phone's limits, the pumping guard and the daily budget all stand behind Gate.Admit, which
// gives a Permit or a refusal. The limits per client, which count every request and not only texts,
// are behind Gate.AdmitClient.
package admission

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/budget"
	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// Why a text may not go. Admit may also give phone.ErrNotAllowed, budget.ErrSpent, or a bare
// limit.ExceededError for a client that could not verify the code in time.
var (
	ErrPaused  = errors.New("sending is paused")
	ErrCaptcha = errors.New("captcha required")
	// ErrPhoneLimit comes with a limit.ExceededError.
	ErrPhoneLimit = errors.New("the phone has had its texts")
	ErrGuard      = errors.New("refused by the pumping guard")
)

// Gate is safe for concurrent use. Gates that share a store enforce the same limits.
type Gate struct {
	// Captcha is nil if the deployment has none.
	Captcha Captcha

	store   store.Store
	keys    *keyring.Ring
	limiter limit.Limiter
	full    fullLimits
	floods  floods
	guard   *guard.Guard
	budget  *budget.Budget
}

// New makes a Gate that keeps its counts in s, under names hashed with keys.
func New(s store.Store, keys *keyring.Ring, now func() time.Time) *Gate {
	return &Gate{store: s, keys: keys, limiter: limit.Limiter{Store: s, Now: now}, guard: guard.New(s, now), budget: budget.New(s)}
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

// hasClient is false for a backend that names no user. Its requests count against no address or network,
// or all of its users would share one.
func (c *Call) hasClient() bool { return !c.Backend || c.Client.IsValid() }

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

// Screen gives the refusals that need no store call. Admit starts with it; a caller may ask it
// earlier, to spare work on a request that is bound to be refused.
func Screen(s *settings.Settings, req Request) error {
	if req.TestNumber {
		return nil
	}
	if err := s.Policy.Check(req.Phone); err != nil {
		return err
	}
	if s.Paused {
		return ErrPaused
	}
	return nil
}

// Admit counts one text against every limit, or against none. The caller must Refund the permit if
// the text then definitely does not go.
func (g *Gate) Admit(ctx context.Context, call *Call, req Request) (*Permit, error) {
	if err := Screen(call.Settings, req); err != nil {
		return nil, err
	}
	if err := g.checkCanVerify(ctx, call); err != nil {
		return nil, err
	}
	captcha := &captchaCheck{verifier: g.Captcha, call: call, token: req.CaptchaToken}
	if !req.Resend && !req.TestNumber && req.Allowance == Public {
		if err := captcha.requireIfAlways(ctx); err != nil {
			return nil, err
		}
	}
	p := &Permit{gate: g, call: call, country: req.Phone.Country}
	if err := g.charge(ctx, p, req, captcha); err != nil {
		p.Refund(ctx)
		return nil, err
	}
	return p, nil
}

// charge goes from the narrowest limit to the widest, so that a flood at one phone or range never
// reaches the budget. It notes each charge in p.
func (g *Gate) charge(ctx context.Context, p *Permit, req Request, captcha *captchaCheck) error {
	call := p.call
	key, err := g.keys.Current(ctx)
	if err != nil {
		return err
	}
	text := guardRequest(call, key, req)
	if call.hasClient() {
		text.Source = source(key, call.Client)
	}
	window := store.Absent[limit.Window](req.Allowance.Key(text.PhoneKey))
	p.phone, err = g.limiter.Spend(ctx, window, call.ID, call.Settings.PhoneRates(req.TestNumber)...)
	if _, full := errors.AsType[limit.ExceededError](err); full {
		return fmt.Errorf("%w: %w", ErrPhoneLimit, err)
	}
	if err != nil || req.TestNumber {
		return err
	}
	if p.guard, err = g.passGuard(ctx, call, text, captcha); err != nil {
		return err
	}
	p.budget, err = g.budget.Spend(ctx, call.Settings.Budget, call.ID, p.country, call.Now)
	call.Audit.BudgetUsed = p.budget.Used
	if errors.Is(err, budget.ErrOverallSpent) {
		call.Audit.BudgetUsed = 1
	}
	return err
}

// RecordRightCode repays the guard for the text with req.Charge, and raises the client's limits.
// Call it once for a challenge, after its success is stored. A failure is only logged.
func (g *Gate) RecordRightCode(ctx context.Context, call *Call, req Request) {
	if req.TestNumber {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, timeout.RecordRightCode)
	defer cancel()
	key, err := g.keys.Current(ctx)
	if err == nil {
		err = g.store.Together(
			func() error { return g.guard.Verified(ctx, call.Settings.Guard, guardRequest(call, key, req)) },
			func() error { return g.earn(ctx, call) },
		)
	}
	audit.Warn(ctx, "recording the right code", err)
}
