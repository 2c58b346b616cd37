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
