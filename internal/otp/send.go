package otp

import (
	"context"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// SendRequest asks for a first code.
type SendRequest struct {
	Phone   phone.Number
	Purpose challenge.Purpose
	// Subject comes from a checked token, for the purposes that need one.
	Subject      string
	Language     string
	CaptchaToken string
}

// Send starts a challenge and texts its code. The code is stored first, so any text that arrives works.
func (s *Sender) Send(ctx context.Context, call *Call, req SendRequest) (View, error) {
	c := challenge.Challenge{Purpose: req.Purpose, Phone: req.Phone, Subject: req.Subject, Language: req.Language}
	_, c.Test = call.Settings.TestNumber(c.Phone.E164, call.Now)
	notePhone(call, &c)
	text := admissionRequest(&c)
	text.CaptchaToken = req.CaptchaToken
	if err := admission.Screen(call.Settings, text); err != nil {
		return View{}, err
	}

	id := uuid.NewString()
	permit, code, err := s.admitAndMakeCode(ctx, call, id, text)
	if err != nil {
		return View{}, err
	}

	c.Code, c.Receipt = code.stored, permit.Receipt()
	f := Found{id, store.Absent[challenge.Challenge](ChallengeKey(id))}
	call.Audit.ChallengeRef = ChallengeRef(f.record.Key)
	// Nobody else knows the id yet, so nobody else can have written the item.
	if err := s.update(ctx, &f, func(item *challenge.Challenge) error { *item = c; return nil }); err != nil {
		permit.Refund(ctx)
		return View{}, err
	}

	outcome := s.deliver(ctx, call, &c, code.digits, permit)
	if outcome.Err() != nil {
		permit.Refund(ctx)
	}
	s.recordDeliveries(ctx, &f, deliveries(outcome))
	if err := outcome.Err(); err != nil {
		return View{}, err
	}
	return f.view(call.Settings.Rules), nil
}

// recordDeliveries stores the providers' answers, for the next resend and for the operator. The code
// works without them.
func (s *Sender) recordDeliveries(ctx context.Context, f *Found, deliveries []challenge.Delivery) {
	ctx, cancel := context.WithTimeout(ctx, timeout.RecordDelivery)
	defer cancel()
	audit.Warn(ctx, "recording the provider's answer", s.update(ctx, f, func(c *challenge.Challenge) error {
		c.RecordFirstDeliveries(deliveries)
		return nil
	}))
}
