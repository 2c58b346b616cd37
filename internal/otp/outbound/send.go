package outbound

import (
	"context"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/admission/permits"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// Send starts a challenge and texts its code. The code is stored first, so any text that arrives works.
func (s *Sender) Send(ctx context.Context, call *otp.Call, req otp.SendRequest) (otp.View, error) {
	id := uuid.NewString()
	c := newChallenge(call, id, req)
	if err := permits.Screen(call.Settings, otp.AdmissionRequest(&c)); err != nil {
		return otp.View{}, err
	}

	permit, digits, err := s.admitFirstText(ctx, call, &c, req.CaptchaToken, s.codeMaker(ctx, call, id, &c))
	if err != nil {
		return otp.View{}, err
	}

	// Receipts need the message id, which only the answer has.
	first := call.Settings.For(c.Phone.Country).Delivery.Active
	presumed := !c.Test && !s.TakesReceipts(first)
	f := otp.Found{ID: id, Record: store.Absent[challenge.Challenge](otp.ChallengeKey(id))}
	call.Audit.ChallengeRef = otp.ChallengeRef(f.Record.Key)
	// Nobody else knows the id yet, so nobody else can have written the item, or can guess at its code.
	err = s.Update(ctx, call, &f, func(item *challenge.Challenge) error {
		if *item = c; presumed {
			item.Presume(first)
		}
		return nil
	})
	if err != nil {
		permit.Refund(ctx)
		return otp.View{}, err
	}

	outcome := s.deliver(ctx, call, &c, digits, permit)
	if outcome.Err() != nil {
		permit.Refund(ctx)
	}
	if asPresumed := presumed && outcome.Result == delivery.Accepted && len(outcome.Attempts) == 1; !asPresumed {
		s.finishStart(ctx, call, &f, outcome)
	}
	if err := outcome.Err(); err != nil {
		return otp.View{}, err
	}
	return s.View(call, &f), nil
}

// newChallenge has everything but a code.
func newChallenge(call *otp.Call, id string, req otp.SendRequest) challenge.Challenge {
	c := challenge.Challenge{Purpose: req.Purpose, Phone: req.Phone, Subject: req.Subject, Language: req.Language, Backend: call.Backend}
	if test, ok := call.Settings.TestNumber(c.Phone.E164, call.Now); ok {
		c.MarkTest(otp.TestCodeDigest(id, test.Code))
	}
	otp.NotePhone(call, &c)
	return c
}

// admitFirstText gets a permit, and gives c its code. It returns the code's digits.
func (s *Sender) admitFirstText(
	ctx context.Context, call *otp.Call, c *challenge.Challenge, captchaToken string, makeCode codeMaker,
) (*permits.Permit, string, error) {
	text := otp.AdmissionRequest(c)
	text.CaptchaToken = captchaToken
	permit, code, err := s.admitAndMakeCode(ctx, call, text, makeCode)
	if err != nil {
		return nil, "", err
	}
	c.Code, c.Charge = code.stored, permit.Charge()
	return permit, code.digits, nil
}

// finishStart stores the providers' answers, for the next resend and for the operator. The code works
// without them.
func (s *Sender) finishStart(ctx context.Context, call *otp.Call, f *otp.Found, outcome delivery.Outcome) {
	ctx, cancel := context.WithTimeout(ctx, timeout.RecordDelivery)
	defer cancel()
	audit.Warn(ctx, "recording the provider's answer", s.recordOutcome(ctx, call, f, outcome, func(c *challenge.Challenge) {
		c.FinishStart(deliveries(outcome))
	}))
}
