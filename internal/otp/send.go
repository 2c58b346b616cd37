package otp

import (
	"context"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// SendRequest asks for a first code.
type SendRequest struct {
	Phone   phone.Number
	Purpose challenge.Purpose
	// Subject comes from a checked token or from a backend.
	Subject      string
	Language     string
	CaptchaToken string
}

// Send starts a challenge and texts its code. The code is stored first, so any text that arrives works.
func (s *Sender) Send(ctx context.Context, call *Call, req SendRequest) (View, error) {
	id := uuid.NewString()
	c := newChallenge(call, id, req)
	if err := admission.Screen(call.Settings, admissionRequest(&c)); err != nil {
		return View{}, err
	}

	permit, digits, err := s.admitFirstText(ctx, call, id, &c, req.CaptchaToken)
	if err != nil {
		return View{}, err
	}

	f := Found{ID: id, record: store.Absent[challenge.Challenge](ChallengeKey(id))}
	call.Audit.ChallengeRef = ChallengeRef(f.record.Key)
	// Nobody else knows the id yet, so nobody else can have written the item, or can guess at its code.
	if err := s.update(ctx, call, &f, func(item *challenge.Challenge) error { *item = c; return nil }); err != nil {
		permit.Refund(ctx)
		return View{}, err
	}

	outcome := s.deliver(ctx, call, &c, digits, permit)
	if outcome.Err() != nil {
		permit.Refund(ctx)
	}
	s.finishStart(ctx, call, &f, outcome)
	if err := outcome.Err(); err != nil {
		return View{}, err
	}
	return s.view(call, &f), nil
}

// newChallenge has everything but a code.
func newChallenge(call *Call, id string, req SendRequest) challenge.Challenge {
	c := challenge.Challenge{Purpose: req.Purpose, Phone: req.Phone, Subject: req.Subject, Language: req.Language, Backend: call.Backend}
	if test, ok := call.Settings.TestNumber(c.Phone.E164, call.Now); ok {
		c.MarkTest(testCodeDigest(id, test.Code))
	}
	notePhone(call, &c)
	return c
}

// admitFirstText gets a permit, and gives c its code. It returns the code's digits.
func (s *Sender) admitFirstText(
	ctx context.Context, call *Call, id string, c *challenge.Challenge, captchaToken string,
) (*admission.Permit, string, error) {
	text := admissionRequest(c)
	text.CaptchaToken = captchaToken
	permit, code, err := s.admitAndMakeCode(ctx, call, id, text)
	if err != nil {
		return nil, "", err
	}
	c.Code, c.Charge = code.stored, permit.Charge()
	return permit, code.digits, nil
}

// finishStart stores the providers' answers, for the next resend and for the operator. The code works
// without them.
func (s *Sender) finishStart(ctx context.Context, call *Call, f *Found, outcome delivery.Outcome) {
	ctx, cancel := context.WithTimeout(ctx, timeout.RecordDelivery)
	defer cancel()
	audit.Warn(ctx, "recording the provider's answer", s.recordOutcome(ctx, call, f, outcome, func(c *challenge.Challenge) {
		c.FinishStart(deliveries(outcome))
	}))
}
