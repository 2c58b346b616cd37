package otp

import (
	"cmp"
	"context"
	"time"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// View is what the holder of a challenge's id may know.
type View struct {
	ID      string
	Purpose challenge.Purpose
	// Phone is shown masked, except to the request that named it.
	Phone             phone.Number
	Status            challenge.Status
	ExpiresAt         time.Time
	AttemptsRemaining int
	Resends           int
	// ResendAvailableAt is nil when no resend can succeed.
	ResendAvailableAt *time.Time
	// Channel is the newest message's, and Channels are all that the challenge may use.
	Channel  delivery.Channel
	Channels []delivery.Channel
	// Messages holds one for each code that is kept, oldest first.
	Messages []Message
	// ChangedAt is the time of the last change other than a wrong guess.
	ChangedAt time.Time
	// ConsumeBy is the end of the consume window, or nil until the challenge is verified.
	ConsumeBy *time.Time
	Consumed  bool
	// ReceiptExpected means that a later look may find DeliveryFailure set.
	ReceiptExpected bool
	// DeliveryFailure is why the newest message did not arrive, or "" if no receipt says so.
	DeliveryFailure string
}

// Message is when and how a code was sent.
type Message struct {
	SentAt  time.Time
	Channel delivery.Channel
}

// Describe shows a challenge to the holder of its id.
func (s *Service) Describe(ctx context.Context, call *Call, f Found) (View, error) {
	if !f.Challenge().Visible(call.Settings.Rules, call.Now) || f.testNumberEnded(call) {
		return View{}, challenge.ErrNotFound
	}
	s.lookForFailure(ctx, &f)
	return s.view(call, &f), nil
}

// view is a challenge as the holder of its id may see it.
func (s *Service) view(call *Call, f *Found) View {
	c := f.Challenge()
	rules := f.resendRules(c, call.Settings.Rules)
	v := View{
		ID: f.ID, Purpose: c.Purpose, Phone: c.Phone, Status: c.Status(rules),
		ExpiresAt: c.Current().ExpiresAt, AttemptsRemaining: c.AttemptsRemaining(rules), Resends: c.Resends,
		Channel: c.Current().Channel, Channels: call.Settings.Channels(c.Phone.Country, c.Purpose),
	}
	if at, ok := c.ResendAvailableAt(rules); ok {
		v.ResendAvailableAt = &at
	}
	if c.Used != nil {
		v.ConsumeBy, v.Consumed = new(c.ConsumeBy(rules)), c.Consumed != nil
	}
	for _, code := range c.AllCodes() {
		v.Messages, v.ChangedAt = append(v.Messages, Message{code.SentAt, code.Channel}), code.SentAt
	}
	if end := cmp.Or(c.Used, c.Canceled); end != nil {
		v.ChangedAt = end.At
	}
	_, v.ReceiptExpected = s.awaitedMessage(c)
	if f.failed.isNewest(c) {
		v.DeliveryFailure = f.failed.cause
	}
	return v
}

// Cancel ends a challenge before it is verified.
func (s *Service) Cancel(ctx context.Context, call *Call, f Found) (View, error) {
	if err := s.update(ctx, call, &f, func(c *challenge.Challenge) error { return c.Cancel(call.ID, call.Now) }); err != nil {
		return View{}, err
	}
	return s.view(call, &f), nil
}
