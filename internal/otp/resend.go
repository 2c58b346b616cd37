package otp

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/challenge"
)

// Resend texts a fresh code for a challenge. See challenge.Resend for why it takes three writes.
func (s *Sender) Resend(ctx context.Context, call *Call, f Found, captchaToken string) (View, error) {
	rules, id := call.Settings.Rules, string(call.ID)
	if f.testNumberEnded(call) {
		return View{}, challenge.ErrNotResendable
	}
	s.lookForFailure(ctx, &f)
	text := admissionRequest(&f.record.Value)
	text.Resend, text.CaptchaToken = true, captchaToken
	abort := func(deliveries []challenge.Delivery, permit *admission.Permit) {
		s.abort(ctx, call, &f, permit, "undoing the resend", func(c *challenge.Challenge) bool { return c.AbortResend(id, deliveries) })
	}
	err := s.update(ctx, call, &f, func(c *challenge.Challenge) error {
		if err := c.BeginResend(f.failed.rules(c, rules), id, call.Now); err != nil {
			return err
		}
		return admission.Screen(call.Settings, text)
	})
	if err != nil {
		return View{}, err
	}

	permit, code, err := s.admitAndMakeCode(ctx, call, f.ID, text)
	if err != nil {
		abort(nil, nil)
		return View{}, err
	}

	err = s.update(ctx, call, &f, func(c *challenge.Challenge) error {
		c.Charge = permit.Charge()
		return c.Offer(rules, id, code.stored)
	})
	if err != nil {
		abort(nil, permit)
		return View{}, err
	}

	outcome := s.deliver(ctx, call, &f.record.Value, code.digits, permit)
	if err := outcome.Err(); err != nil {
		abort(deliveries(outcome), permit)
		return View{}, err
	}

	err = s.recordOutcome(ctx, call, &f, outcome, func(c *challenge.Challenge) { c.FinishResend(rules, id, deliveries(outcome)) })
	if err != nil {
		return View{}, err
	}
	return s.view(call, &f), nil
}
