package otp

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/store"
)

// admitTimeout leaves time, when the guard's items hang, to refund the phone or in monitor mode to send.
const admitTimeout = 4 * time.Second

// Why a text may not go.
var (
	// ErrPhoneLimit comes with a limit.ExceededError.
	ErrPhoneLimit = errors.New("the phone has had its texts")
	ErrGuard      = errors.New("refused by the pumping guard")
)

// allowance holds the ways to give back what one text was charged.
type allowance []func(context.Context) error

// refund is best effort. A charge that stays errs on the side of the limit.
func (a allowance) refund(ctx context.Context) {
	for _, giveBack := range a {
		audit.Warn(ctx, "refund", giveBack(ctx))
	}
}

// pay charges one text to the phone's limits, the guard and the budget, adding each to paid as it
// goes. Narrow comes before wide, so that a flood at one phone or range never reaches the budget.
func (s *Sender) pay(ctx context.Context, call *Call, key keyring.Key, c *challenge.Challenge, human *proof, paid *allowance) error {
	text := guardText(call, call.ID, key, c)
	window := store.Absent[limit.Window](PhoneKey(text.PhoneKey))
	refund, err := s.Limiter.Spend(ctx, window, call.ID, call.Settings.PhoneRates(c.Test)...)
	if _, full := errors.AsType[limit.ExceededError](err); full {
		return fmt.Errorf("%w: %w", ErrPhoneLimit, err)
	}
	if err != nil {
		return err
	}
	*paid = append(*paid, refund)
	if c.Test {
		return nil
	}

	decision, err := s.passGuard(ctx, call, text, human)
	if err != nil {
		return err
	}
	*paid = append(*paid, func(ctx context.Context) error { return s.Guard.Withdraw(ctx, decision) })

	receipt, err := s.Budget.Spend(ctx, call.Settings.Budget, call.ID, c.Phone.Country, call.Now)
	call.Audit.BudgetUsed = receipt.Used
	if err != nil {
		return err
	}
	*paid = append(*paid, func(ctx context.Context) error { return s.Budget.Refund(ctx, receipt) })
	return nil
}

// passGuard asks the guard, and lets a captcha answer a suspicion where there is one.
func (s *Sender) passGuard(ctx context.Context, call *Call, text guard.Text, human *proof) (guard.Decision, error) {
	mode := call.Settings.GuardMode
	if mode == guard.Off {
		return guard.Decision{}, nil
	}
	text.Vouched = human.state == solved
	decision, err := s.admit(ctx, mode, text)
	askable := err == nil && decision.Refused && decision.Suspicious && s.hasCaptcha(call)
	if askable && s.judge(ctx, call, human) == solved {
		text.Vouched = true
		decision, err = s.admit(ctx, mode, text)
	}
	if err != nil && mode == guard.Monitor {
		audit.Warn(ctx, "guard", err)
		return guard.Decision{}, nil
	}
	if err != nil {
		return decision, err
	}

	call.Audit.GuardReason = decision.Reason
	switch {
	case askable && (human.state == missing || human.state == wrong):
		call.Audit.Guard = audit.GuardCaptcha
		return decision, ErrCaptcha
	case decision.Refused:
		call.Audit.Guard = audit.GuardBlocked
		return decision, ErrGuard
	case decision.Flagged:
		call.Audit.Guard = audit.GuardFlagged
	default:
		call.Audit.Guard = audit.GuardAllowed
	}
	return decision, nil
}

func (s *Sender) admit(ctx context.Context, mode guard.Mode, text guard.Text) (guard.Decision, error) {
	ctx, cancel := context.WithTimeout(ctx, admitTimeout)
	defer cancel()
	return s.Guard.Admit(ctx, mode, text)
}
