package otp

import (
	"context"
	"errors"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/parallel"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// settle is Send's last step, and the one place that refunds. failure is nil if the message went or may have.
// It gives the request's result.
func (m *sending) settle(ctx context.Context, failure error) error {
	keep, result := admission.Keep{Phone: true, Messages: m.outcome.Copies()}, failure
	if failure == nil {
		result = m.finish(ctx)
	} else {
		keep = m.withdraw(ctx, failure)
	}
	if m.permit != nil {
		m.permit.Refund(ctx, keep)
	}
	return result
}

// finish records the message. A first code works without that, but a resend's new attempts do not.
func (m *sending) finish(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, timeout.Settle)
	defer cancel()
	err := parallel.Do(func() error {
		return m.update(ctx, m.call, &m.f, func(c *challenge.Challenge) error {
			if !c.Exists() {
				return challenge.ErrNotOpen // An operator has erased it.
			}
			c.Finish(m.call.Settings.Rules, m.call.ID, m.deliveries())
			return nil
		})
	}, func() error {
		m.expectReceipt(ctx, m.call, m.outcome.Last())
		return nil
	})
	if m.req.Resend {
		return err
	}
	audit.Warn(ctx, "recording the provider's answer", err)
	return nil
}

// withdraw gives up the turn after a message that did not go, and says what must stay paid for all the same.
// A code that met a guess counts as sent, and one that could not be withdrawn counts against the phone.
// Otherwise refused messages would give guesses at fresh codes outside the limit on which the odds rest.
func (m *sending) withdraw(ctx context.Context, failure error) admission.Keep {
	// The refund must have time too, even if the challenge's item hangs.
	deadline, _ := ctx.Deadline()
	ctx, cancel := context.WithTimeout(ctx, min(timeout.Settle, time.Until(deadline)/2))
	defer cancel()
	var err error
	if errors.Is(failure, store.ErrUnavailable) {
		// The write that failed may have taken the turn all the same.
		err = m.reread(ctx, &m.f)
	}
	guessedAt := false
	if err == nil {
		err = m.update(ctx, m.call, &m.f, func(c *challenge.Challenge) error {
			guessedAt = c.Withdraw(m.call.ID, m.deliveries()) || guessedAt
			return nil
		})
	}
	audit.Warn(ctx, "withdrawing the code", err)
	if guessedAt {
		return admission.Keep{Phone: true, Messages: 1}
	}
	// Nobody ever learns the id of a failed first send that had no key.
	return admission.Keep{Phone: err != nil && m.codeStored && (m.req.Resend || m.f.keyed)}
}

// deliveries is the outcome as a challenge keeps it.
func (m *sending) deliveries() (all []challenge.Delivery) {
	for _, a := range m.outcome.Attempts {
		all = append(all, challenge.Delivery{Channel: m.channel, Provider: a.Provider, Result: string(a.Result), MessageID: a.MessageID})
	}
	return all
}
