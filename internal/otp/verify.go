package otp

import (
	"context"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/parallel"
)

// creditTimeout is the longest that the guard's bookkeeping may hold up a right code.
const creditTimeout = 500 * time.Millisecond

// Verify judges one guess: it claims an attempt, compares, and only then uses up the challenge.
func (s *Service) Verify(ctx context.Context, call *Call, f Found, guess string) error {
	rules := call.Settings.Rules
	var live []keyedCode
	err := s.update(ctx, &f, func(c *challenge.Challenge) (err error) {
		if lapsed(call, c) {
			return challenge.ErrExpired
		}
		if err := c.Claim(rules, call.ID, call.Now); err != nil {
			return err
		}
		// Before the claim is written, so that a key that cannot be had costs no attempt.
		live, err = s.withKeys(ctx, c.Live(rules, call.Now))
		return err
	})
	if err != nil {
		return err
	}
	claimed, ref := f.record.Value, ChallengeRef(f.record.Key)
	for _, code := range live {
		if !s.Matches(code.key, code.Hash, f.ID, guess) {
			continue
		}
		call.Audit.TimeToVerify = call.Now.Sub(code.SentAt)
		return parallel.Do(func() error {
			return s.update(ctx, &f, func(c *challenge.Challenge) error { return c.Confirm(rules, call.ID, code.Code, call.Now) })
		}, func() error {
			audit.Warn(ctx, "guard", s.credit(ctx, call, ref, &claimed))
			return nil
		})
	}
	return challenge.WrongCodeError{AttemptsRemaining: claimed.AttemptsRemaining(rules)}
}

type keyedCode struct {
	challenge.Code
	key keyring.Key
}

func (s *Service) withKeys(ctx context.Context, codes []challenge.Code) ([]keyedCode, error) {
	keyed := make([]keyedCode, len(codes))
	for i, code := range codes {
		key, err := s.Keys.ByID(ctx, code.KeyID)
		if err != nil {
			return nil, err
		}
		keyed[i] = keyedCode{code, key}
	}
	return keyed, nil
}

// credit tells the guard of a right code. It goes by the challenge and not the request, so that one
// code sent many times at once earns credit once.
func (s *Service) credit(ctx context.Context, call *Call, ref string, c *challenge.Challenge) error {
	if c.Test {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, creditTimeout)
	defer cancel()
	key, err := s.Keys.Current(ctx)
	if err != nil {
		return err
	}
	return s.Guard.Verified(ctx, call.Settings.GuardMode, guardText(call, ref[:8], key, c))
}

func guardText(call *Call, id string, key keyring.Key, c *challenge.Challenge) guard.Text {
	return guard.Text{
		ID: id, At: call.Now, Phone: c.Phone.E164, CallingCode: c.Phone.CallingCode, Country: c.Phone.Country,
		PhoneKey: PhoneDigest(key, c.Phone.E164),
	}
}
