package otp

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/receipts"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// failedMessage is a message that did not arrive, or the zero value.
type failedMessage struct{ messageID, cause string }

func (t failedMessage) isNewest(c *challenge.Challenge) bool {
	newest, ok := c.NewestMessage()
	return ok && t.cause != "" && newest.MessageID == t.messageID
}

// resendRules has no cooldown while c's newest message is the one that lookForFailure found failed. Any later
// message brings the cooldown back, so one failure lets one resend through, however many race for it.
func (f *Found) resendRules(c *challenge.Challenge, rules challenge.Rules) challenge.Rules {
	if f.failed.isNewest(c) {
		rules.ResendCooldown = 0
	}
	return rules
}

// awaitedMessage is the message id of the message whose receipt could still help the challenge's user.
func (s *Service) awaitedMessage(c *challenge.Challenge) (messageID string, ok bool) {
	newest, ok := c.NewestMessage()
	return newest.MessageID, ok && newest.MessageID != "" && c.Used == nil && s.takesReceipts(newest.Provider)
}

// takesReceipts leaves out the webhook, which has none, and a second region, whose logs cannot reach this one.
func (s *Service) takesReceipts(provider string) bool {
	return s.Receipts != nil && provider != delivery.Webhook && provider != delivery.SNSSecondary
}

// lookForFailure notes in f whether its newest message failed. If that cannot be read, the cooldown stands.
func (s *Service) lookForFailure(ctx context.Context, f *Found) {
	messageID, ok := s.awaitedMessage(f.Challenge())
	if !ok {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, timeout.Receipt)
	defer cancel()
	receipt, err := s.Receipts.Get(ctx, messageID)
	audit.Warn(ctx, "receipts", err)
	if receipt.Failed() {
		f.failed = failedMessage{messageID, receipt.Failure}
	}
}

// expectReceipt lets the receipts of an accepted message be counted. Any that came first are counted here.
func (s *Service) expectReceipt(ctx context.Context, call *Call, text delivery.Attempt) {
	if text.Result != delivery.Accepted || !s.takesReceipts(text.Provider) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, timeout.Receipt)
	defer cancel()
	early, err := s.Receipts.Expect(ctx, text.MessageID, receipts.Text{
		Provider: text.Provider, Channel: call.Audit.Channel, Country: call.Audit.Country, ChallengeRef: call.Audit.ChallengeRef,
	})
	audit.Warn(ctx, "receipts", err)
	call.Audit.Receipt = early
}
