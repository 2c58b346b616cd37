package admission

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/phone-otp/phone-otp/internal/admission/budget"
	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Why a text may not go. Other causes are phone.ErrNotAllowed, budget.ErrSpent, and a bare
// limit.ExceededError for a client that could not verify the code in time.
var (
	ErrPaused  = errors.New("sending is paused")
	ErrCaptcha = errors.New("captcha required")
	// ErrPhoneLimit comes with a limit.ExceededError.
	ErrPhoneLimit = errors.New("the phone has had its texts")
	ErrGuard      = errors.New("refused by the pumping guard")
)

// Request asks to text one phone.
type Request struct {
	Phone phone.Number
	// TestNumber marks a phone with a fixed code. Nothing is texted, so only its own limits apply.
	TestNumber bool
	Allowance  Allowance
	// Resend is false for a challenge's first text.
	Resend bool
	// Charge is the guard's note on the challenge's last text, if it has had one.
	Charge       string
	CaptchaToken string
}

// Permit is leave to send one text, once Pay has succeeded, and the record of what was paid.
type Permit struct {
	// Charge is the guard's note on the text. The challenge keeps it for RecordRightCode.
	Charge string

	gate *Gate
	call *Call
	req  Request
	// phoneKey names the phone in the table.
	phoneKey string
	// phone is the charge to the phone's limit. texts holds the other charges: those for the text, and then
	// those for each copy of it that a failover may send.
	phone store.UndoLog
	texts []*store.UndoLog
}

// Screen checks the destination and the pause, which takes no store call. It is the only way to a Permit.
func (g *Gate) Screen(call *Call, req Request) (*Permit, error) {
	if !req.TestNumber {
		if err := call.Settings.Policy.Check(req.Phone); err != nil {
			return nil, err
		}
		if call.Settings.Paused {
			return nil, ErrPaused
		}
	}
	return &Permit{gate: g, call: call, req: req, texts: []*store.UndoLog{{}}}, nil
}

// Pay counts the text against every limit. It goes from the narrowest to the widest, so that a flood at one
// phone or range never reaches the budget. Whatever it returns, the caller must then call Refund.
func (p *Permit) Pay(ctx context.Context) error {
	key, err := p.gate.keys.Current(ctx)
	if err != nil {
		return err
	}
	p.phoneKey = PhoneDigest(key, p.req.Phone.E164)
	if err := p.gate.checkCanVerify(ctx, p.call, key); err != nil {
		return err
	}
	captcha := &captchaCheck{verifier: p.gate.Captcha, call: p.call, token: p.req.CaptchaToken}
	if !p.req.Resend && !p.req.TestNumber && p.req.Allowance == Public {
		if err := captcha.requireIfAlways(ctx); err != nil {
			return err
		}
	}
	if err := p.payPhone(ctx); err != nil || p.req.TestNumber {
		return err
	}
	if err := p.payGuard(ctx, key, captcha); err != nil {
		return err
	}
	return p.payBudgets(ctx, budget.Text{ID: p.call.ID, At: p.call.Now, Undo: p.texts[0]})
}

// PayForCopies implements delivery.Payer.
func (p *Permit) PayForCopies(ctx context.Context, copies int) bool {
	if copies <= len(p.texts) {
		return true
	}
	undo := new(store.UndoLog)
	p.texts = append(p.texts, undo)
	err := p.payBudgets(ctx, budget.Text{ID: fmt.Sprint(p.call.ID, "f", copies), At: p.call.Now, Undo: undo})
	audit.Warn(ctx, "no failover", err)
	return err == nil
}

// Used is what became of a Permit. The zero value is nothing.
type Used struct {
	// Code means that the code can be, or was, guessed at. That is what the phone's limit counts.
	Code bool
	// Texts is how many went or may have. That is what the guard and the budgets count.
	Texts int
}

// Refund gives back all that was paid and not used. A refund that cannot be written is logged and lost,
// which leaves a limit stricter and never looser.
func (p *Permit) Refund(ctx context.Context, used Used) {
	unused := slices.Clone(p.texts[min(used.Texts, len(p.texts)):])
	if !used.Code {
		unused = append(unused, &p.phone)
	}
	audit.Warn(ctx, "refund", store.Undo(ctx, p.gate.store, unused...))
}

func (p *Permit) payPhone(ctx context.Context) error {
	limiter, window := p.gate.limiter, p.req.Allowance.Key(p.phoneKey)
	rates := p.call.Settings.PhoneRates(p.req.TestNumber)
	_, err := limiter.Spend(ctx, window, p.call.ID, rates...)
	if _, full := errors.AsType[limit.ExceededError](err); full {
		return fmt.Errorf("%w: %w", ErrPhoneLimit, err)
	}
	// A write that failed may have landed all the same.
	p.phone.Note(func(ctx context.Context) error { return limiter.Refund(ctx, window, p.call.ID, rates...) })
	return err
}

func (p *Permit) payGuard(ctx context.Context, key keyring.Key, captcha *captchaCheck) error {
	req := guardRequest(p.call, key, p.req)
	req.Vouch = func() bool { return captcha.vouches(ctx) }
	decision, err := p.gate.guard.Admit(ctx, p.call.Settings.Guard, req, p.texts[0])
	p.Charge = string(decision.Charge)
	if err != nil || decision.Reason == "" {
		return err
	}
	entry := p.call.Audit
	switch entry.GuardReason = decision.Reason; {
	case decision.Refused && captcha.result.failed():
		entry.Guard = audit.GuardCaptcha
		return captcha.refusal()
	case decision.Refused:
		entry.Guard = audit.GuardBlocked
		return ErrGuard
	case decision.Flagged:
		entry.Guard = audit.GuardFlagged
	default:
		entry.Guard = audit.GuardAllowed
	}
	return nil
}

func guardRequest(call *Call, key keyring.Key, req Request) guard.Request {
	text := guard.Request{ID: call.ID, At: call.Now, Phone: req.Phone, PhoneKey: PhoneDigest(key, req.Phone.E164), Charge: guard.Charge(req.Charge)}
	text.Home = slices.Contains(call.Settings.Guard.HomeCountries, req.Phone.Country)
	if call.hasClient() {
		text.Source = source(key, call.Client)
	}
	return text
}
