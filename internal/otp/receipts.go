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

// ResendRules has no cooldown while c's newest text is the one that LookForFailure found failed. Any later
// text brings the cooldown back, so one failure lets one resend through, however many race for it.
func (f *Found) ResendRules(c *challenge.Challenge, rules challenge.Rules) challenge.Rules {
	if f.failed.isNewest(c) {
		rules.ResendCooldown = 0
	}
	return rules
}

// awaitedText is the message id of the text whose receipt could still help the challenge's user.
func (s *Service) awaitedText(c *challenge.Challenge) (messageID string, ok bool) {
	newest, ok := c.NewestText()
	return newest.MessageID, ok && !newest.Presumed() && c.Used == nil && s.TakesReceipts(newest.Provider)
}

// TakesReceipts leaves out the webhook, which has none, and a second region, whose logs cannot reach this one.
func (s *Service) TakesReceipts(provider string) bool {
	return s.Receipts != nil && provider != delivery.Webhook && provider != delivery.SNSSecondary
}

// LookForFailure notes in f whether its newest text failed. If that cannot be read, the cooldown stands.
func (s *Service) LookForFailure(ctx context.Context, f *Found) {
	messageID, ok := s.awaitedText(&f.Record.Value)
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
