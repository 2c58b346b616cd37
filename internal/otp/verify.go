package otp

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/challenge"
)

// Verify judges one guess: it claims an attempt, compares, and only then uses up the challenge.
func (s *Service) Verify(ctx context.Context, call *Call, f Found, guess string) error {
	rules, id := call.Settings.Rules, string(call.ID)
	if testNumberEnded(call, &f.record.Value) {
		return challenge.ErrExpired
	}
	if err := f.record.Value.Claimable(rules, call.Now); err != nil {
		return err
	}
	// The keys are fetched before the claim, so that one that cannot be had costs no attempt.
	if _, err := s.liveCodes(ctx, call, &f.record.Value); err != nil {
		return err
	}
	if err := s.update(ctx, &f, func(c *challenge.Challenge) error { return c.Claim(rules, id, call.Now) }); err != nil {
		return err
	}

	// A resend may have changed the codes since the read. The guess is for those at the claim.
	claimed := f.record.Value
	live, err := s.liveCodes(ctx, call, &claimed)
	if err != nil {
		return err
	}
	for _, code := range live {
		if !s.Matches(code.key, code.Hash, f.ID, guess) {
			continue
		}
		call.Audit.TimeToVerify = call.Now.Sub(code.SentAt)
		if err := s.update(ctx, &f, func(c *challenge.Challenge) error { return c.Confirm(rules, id, code.Code, call.Now) }); err != nil {
			return err
		}
		// Only one request gets here for a challenge, so a code sent many times at once earns credit once.
		s.Gate.RecordRightCode(ctx, call, admissionRequest(&claimed))
		return nil
	}
	return challenge.WrongCodeError{AttemptsRemaining: claimed.AttemptsRemaining(rules)}
}

type keyedCode struct {
	challenge.Code
	key keyring.Key
}

// liveCodes lists the codes that a guess may match, each with the key that hashed it.
func (s *Service) liveCodes(ctx context.Context, call *Call, c *challenge.Challenge) ([]keyedCode, error) {
	var live []keyedCode
	for _, code := range c.Live(call.Settings.Rules, call.Now) {
		key, err := s.Keys.ByID(ctx, code.KeyID)
		if err != nil {
			return nil, err
		}
		live = append(live, keyedCode{code, key})
	}
	return live, nil
}
