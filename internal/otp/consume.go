package otp

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/challenge"
)

// Consume redeems a verified challenge for a backend, once, and returns it.
func (s *Service) Consume(
	ctx context.Context, call *Call, f Found, want challenge.Expectation, idempotencyKey string,
) (challenge.Challenge, error) {
	if f.testNumberEnded(call) {
		return challenge.Challenge{}, challenge.ErrNotFound
	}
	if want.Purpose.OpensAccount() {
		// The operator may have stopped trusting a channel since its code was sent.
		want.Channels = call.Settings.SignInChannels
	}
	key := ""
	if idempotencyKey != "" {
		key = keyring.Fingerprint(idempotencyKey)
	}
	err := s.update(ctx, call, &f, func(c *challenge.Challenge) error {
		return c.Consume(call.Settings.Rules, call.ID, key, want, call.Now)
	})
	if err != nil {
		return challenge.Challenge{}, err
	}
	return *f.Challenge(), nil
}
