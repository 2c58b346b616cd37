package outbound

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission/permits"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// Resend texts a fresh code for a challenge. See challenge.Resend for why it takes three writes.
func (s *Sender) Resend(ctx context.Context, call *otp.Call, f otp.Found, captchaToken string) (otp.View, error) {
	rules, id := call.Settings.Rules, string(call.ID)
	if f.TestNumberEnded(call) {
		return otp.View{}, challenge.ErrNotResendable
	}
	s.LookForFailure(ctx, &f)
	text := otp.AdmissionRequest(&f.Record.Value)
	text.Resend, text.CaptchaToken = true, captchaToken
	abort := func(deliveries []challenge.Delivery, permit *permits.Permit) {
		s.abort(ctx, call, &f, permit, "undoing the resend", func(c *challenge.Challenge) bool { return c.AbortResend(id, deliveries) })
	}
	err := s.Update(ctx, call, &f, func(c *challenge.Challenge) error {
		if err := c.BeginResend(f.ResendRules(c, rules), id, call.Now); err != nil {
			return err
		}
		return permits.Screen(call.Settings, text)
	})
	if err != nil {
		return otp.View{}, err
	}

	permit, code, err := s.admitAndMakeCode(ctx, call, text, s.codeMaker(ctx, call, f.ID, &f.Record.Value))
	if err != nil {
		abort(nil, nil)
		return otp.View{}, err
	}

	err = s.Update(ctx, call, &f, func(c *challenge.Challenge) error {
		c.Charge = permit.Charge()
		return c.Offer(rules, id, code.stored)
	})
	if err != nil {
		abort(nil, permit)
		return otp.View{}, err
	}

	outcome := s.deliver(ctx, call, &f.Record.Value, code.digits, permit)
	if err := outcome.Err(); err != nil {
		abort(deliveries(outcome), permit)
		return otp.View{}, err
	}

	err = s.recordOutcome(ctx, call, &f, outcome, func(c *challenge.Challenge) { c.FinishResend(rules, id, deliveries(outcome)) })
	if err != nil {
		return otp.View{}, err
	}
	return s.View(call, &f), nil
}
