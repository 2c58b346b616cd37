package otp

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// Receipts keeps what providers report of texts. It is apart from the challenges, which only read it.
type Receipts interface {
	// Expect marks a text as ours, and gives what was reported of it before that.
	Expect(ctx context.Context, messageID, provider, country, challengeRef string) (delivery.Receipt, error)
	Get(ctx context.Context, messageID string) (delivery.Receipt, error)
}

// failedText is a text that did not arrive, or the zero value.
type failedText struct{ messageID, cause string }

func (t failedText) isNewest(c *challenge.Challenge) bool {
	newest, ok := c.NewestText()
	return ok && t.cause != "" && newest.MessageID == t.messageID
}

// rules has no cooldown while t is c's newest text. Any later text brings the cooldown back, so one
// failure lets one resend through, however many race for it.
func (t failedText) rules(c *challenge.Challenge, rules challenge.Rules) challenge.Rules {
	if t.isNewest(c) {
		rules.ResendCooldown = 0
	}
	return rules
}

// awaitedText is the message id of the text whose receipt could still help the challenge's user.
func (s *Service) awaitedText(c *challenge.Challenge) (messageID string, ok bool) {
	newest, ok := c.NewestText()
	return newest.MessageID, ok && c.Used == nil && s.takesReceipts(newest.Provider)
}

// takesReceipts leaves out the webhook, which has none, and a second region, whose logs cannot reach this one.
func (s *Service) takesReceipts(provider string) bool {
	return s.Receipts != nil && provider != delivery.Webhook && provider != delivery.SNSSecondary
}

// lookForFailure notes in f whether its newest text failed. If that cannot be read, the cooldown stands.
func (s *Service) lookForFailure(ctx context.Context, f *Found) {
	messageID, ok := s.awaitedText(&f.record.Value)
	if !ok {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, timeout.Receipt)
	defer cancel()
	receipt, err := s.Receipts.Get(ctx, messageID)
	audit.Warn(ctx, "receipts", err)
	if receipt.Failed() {
		f.failed = failedText{messageID, receipt.Failure}
	}
}

// expectReceipt lets the receipts of an accepted text be counted. Any that came first are counted here.
func (s *Service) expectReceipt(ctx context.Context, call *Call, text delivery.Attempt) {
	if text.Result != delivery.Accepted || !s.takesReceipts(text.Provider) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, timeout.Receipt)
	defer cancel()
	early, err := s.Receipts.Expect(ctx, text.MessageID, text.Provider, call.Audit.Country, call.Audit.ChallengeRef)
	audit.Warn(ctx, "receipts", err)
	call.Audit.Receipt = early
}
