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
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Why a message may not go. Other causes are phone.ErrNotAllowed, budget.ErrSpent, and a bare
// limit.ExceededError for a client that could not verify the code in time.
var (
	ErrChannel = errors.New("the channel is not offered for this country and purpose")
	ErrPaused  = errors.New("sending is paused")
	ErrCaptcha = errors.New("captcha required")
	// ErrPhoneLimit comes with a limit.ExceededError.
	ErrPhoneLimit = errors.New("the phone has had its messages")
	ErrGuard      = errors.New("refused by the pumping guard")
)

// Request asks to send a code to one phone.
type Request struct {
	Phone phone.Number
	// Channel must be one that the settings offer for the phone and Purpose.
	Channel delivery.Channel
	Purpose challenge.Purpose
	// TestNumber marks a phone with a fixed code. Nothing is sent, so only its own limits apply.
	TestNumber bool
	Allowance  Allowance
	// Resend is false for a challenge's first message.
	Resend bool
	// Charge is the guard's note on the challenge's last message, if it has had one.
	Charge       string
	CaptchaToken string
}

// Permit is leave to send one message, once Pay has succeeded, and the record of what was paid.
type Permit struct {
	// Charge is the guard's note on the message. The challenge keeps it for RecordRightCode.
	Charge string

	gate *Gate
	call *Call
	req  Request
	// phoneKey names the phone in the table.
	phoneKey string
	// phone is the charge to the phone's limit. messages holds the other charges: those for the message, and then
	// those for each copy of it that a failover may send.
	phone    store.UndoLog
	messages []*store.UndoLog
}

// Screen checks the destination, the channel and the pause, which takes no store call. It is the only way to a Permit.
func (g *Gate) Screen(call *Call, req Request) (*Permit, error) {
	s := call.Settings
	switch refusal := s.Policy.Check(req.Phone); {
	case refusal != nil && !req.TestNumber:
		return nil, refusal
	case !slices.Contains(s.Channels(req.Phone.Country, req.Purpose), req.Channel):
		return nil, ErrChannel
	case s.Paused && !req.TestNumber:
		return nil, ErrPaused
	}
	return &Permit{gate: g, call: call, req: req, messages: []*store.UndoLog{{}}}, nil
}

// Pay counts the message against every limit. It goes from the narrowest to the widest, so that a flood at one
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
	return p.payBudgets(ctx, budget.Message{ID: p.call.ID, At: p.call.Now, Undo: p.messages[0]})
}

// PayForCopies implements delivery.Payer.
func (p *Permit) PayForCopies(ctx context.Context, copies int) bool {
	if copies <= len(p.messages) {
		return true
	}
	undo := new(store.UndoLog)
	p.messages = append(p.messages, undo)
	err := p.payBudgets(ctx, budget.Message{ID: fmt.Sprint(p.call.ID, "f", copies), At: p.call.Now, Undo: undo})
	audit.Warn(ctx, "no failover", err)
	return err == nil
}

// Keep says which of a Permit's charges must stand. The zero value is none.
type Keep struct {
	// Phone is for a code that can be, or was, guessed at. That is what the phone's limit counts.
	Phone bool
	// Messages is how many went or may have. That is what the guard and the budgets count.
	Messages int
}

// Refund gives back all that was paid, but what is to be kept. A refund that cannot be written is logged and lost,
// which leaves a limit stricter and never looser.
func (p *Permit) Refund(ctx context.Context, keep Keep) {
	unused := slices.Clone(p.messages[min(keep.Messages, len(p.messages)):])
	if !keep.Phone {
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
	decision, err := p.gate.guard.Admit(ctx, p.call.Settings.Guard, req, p.messages[0])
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
	judged := guard.Request{
		ID: call.ID, At: call.Now, Phone: req.Phone, Channel: req.Channel, PhoneKey: PhoneDigest(key, req.Phone.E164),
		Charge: guard.Charge(req.Charge), Home: slices.Contains(call.Settings.Guard.HomeCountries, req.Phone.Country),
	}
	if call.hasClient() {
		judged.Source = source(key, call.Client)
	}
	return judged
}
