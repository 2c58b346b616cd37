package otp

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/challenge"
)

// Resend texts a fresh code for a challenge. See challenge.Resend for why it takes three writes.
func (s *Sender) Resend(ctx context.Context, call *Call, f Found, captchaToken string) (View, error) {
	rules, id := call.Settings.Rules, string(call.ID)
	text := admissionRequest(&f.record.Value)
	text.Resend, text.CaptchaToken = true, captchaToken
	err := s.update(ctx, &f, func(c *challenge.Challenge) error {
		if testNumberEnded(call, c) {
			return challenge.ErrNotResendable
		}
		if err := c.BeginResend(rules, id, call.Now); err != nil {
			return err
		}
		return admission.Screen(call.Settings, text)
	})
	if err != nil {
		return View{}, err
	}

	permit, code, err := s.admitAndMakeCode(ctx, call, f.ID, text)
	if err != nil {
		s.abortResend(ctx, call, &f, nil, nil)
		return View{}, err
	}

	err = s.update(ctx, &f, func(c *challenge.Challenge) error {
		c.Receipt = permit.Receipt()
		return c.Offer(id, code.stored)
	})
	if err != nil {
		s.abortResend(ctx, call, &f, nil, permit)
		return View{}, err
	}

	outcome := s.deliver(ctx, call, &f.record.Value, code.digits, permit)
	if err := outcome.Err(); err != nil {
		s.abortResend(ctx, call, &f, deliveries(outcome), permit)
		return View{}, err
	}

	err = s.update(ctx, &f, func(c *challenge.Challenge) error {
		c.FinishResend(rules, id, deliveries(outcome))
		return nil
	})
	if err != nil {
		return View{}, err
	}
	return f.view(rules), nil
}

// abortResend undoes a resend that texted nothing. The permit, if it got one, is refunded only if
// its code was withdrawn before anyone guessed at it. Otherwise refused resends would give guesses
// at fresh codes without using up the phone's limit, on which the odds of guessing rest.
func (s *Sender) abortResend(ctx context.Context, call *Call, f *Found, deliveries []challenge.Delivery, permit *admission.Permit) {
	guessedAt := false
	err := s.update(ctx, f, func(c *challenge.Challenge) error {
		guessedAt = c.AbortResend(string(call.ID), deliveries) || guessedAt
		return nil
	})
	audit.Warn(ctx, "undoing the resend", err)
	if permit != nil && err == nil && !guessedAt {
		permit.Refund(ctx)
	}
}
