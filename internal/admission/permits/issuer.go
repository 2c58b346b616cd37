// Package permits decides whether a text may go. The destination policy, the pause, the captcha, the
// phone's limits, the pumping guard and the daily budget all stand behind Issuer.Admit, which gives a
// Permit or one of package admission's errors.
package permits

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/admission/budget"
	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Issuer is safe for concurrent use. Issuers that share a store enforce the same limits.
type Issuer struct {
	// Captcha is nil if the deployment has none.
	Captcha Captcha

	gate    *admission.Gate
	keys    *keyring.Ring
	limiter limit.Limiter
	guard   *guard.Guard
	budget  *budget.Budget
}

// New makes an Issuer that keeps its counts where gate does: in s, under names hashed with keys.
func New(gate *admission.Gate, s store.Store, keys *keyring.Ring, now func() time.Time) *Issuer {
	return &Issuer{gate: gate, keys: keys, limiter: limit.Limiter{Store: s, Now: now}, guard: guard.New(s, now), budget: budget.New(s)}
}

// Screen gives the refusals that need no store call. Admit starts with it; a caller may ask it
// earlier, to spare work on a request that is bound to be refused.
func Screen(s *settings.Settings, req admission.Request) error {
	if req.TestNumber {
		return nil
	}
	if err := s.Policy.Check(req.Phone); err != nil {
		return err
	}
	if s.Paused {
		return admission.ErrPaused
	}
	return nil
}

// Admit counts one text against every limit, or against none. The caller must Refund the permit if
// the text then definitely does not go.
func (in *Issuer) Admit(ctx context.Context, call *admission.Call, req admission.Request) (*Permit, error) {
	if err := Screen(call.Settings, req); err != nil {
		return nil, err
	}
	if err := in.gate.CheckCanVerify(ctx, call); err != nil {
		return nil, err
	}
	captcha := &captchaCheck{verifier: in.Captcha, call: call, token: req.CaptchaToken}
	if !req.Resend && !req.TestNumber && req.Allowance == admission.Public {
		if err := captcha.requireIfAlways(ctx); err != nil {
			return nil, err
		}
	}
	p := &Permit{issuer: in, call: call, country: req.Phone.Country}
	if err := in.charge(ctx, p, req, captcha); err != nil {
		p.Refund(ctx)
		return nil, err
	}
	return p, nil
}

// charge goes from the narrowest limit to the widest, so that a flood at one phone or range never
// reaches the budget. It notes each charge in p.
func (in *Issuer) charge(ctx context.Context, p *Permit, req admission.Request, captcha *captchaCheck) error {
	call := p.call
	key, err := in.keys.Current(ctx)
	if err != nil {
		return err
	}
	text := guardRequest(call, key, req)
	window := store.Absent[limit.Window](req.Allowance.Key(text.PhoneKey))
	p.phone, err = in.limiter.Spend(ctx, window, call.ID, call.Settings.PhoneRates(req.TestNumber)...)
	if _, full := errors.AsType[limit.ExceededError](err); full {
		return fmt.Errorf("%w: %w", admission.ErrPhoneLimit, err)
	}
	if err != nil || req.TestNumber {
		return err
	}
	if p.guard, err = in.passGuard(ctx, call, text, captcha); err != nil {
		return err
	}
	p.budget, err = in.budget.Spend(ctx, call.Settings.Budget, call.ID, p.country, call.Now)
	call.Audit.BudgetUsed = p.budget.Used
	if errors.Is(err, budget.ErrOverallSpent) {
		call.Audit.BudgetUsed = 1
	}
	return err
}
