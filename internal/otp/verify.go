package otp

import (
	"context"
	"errors"
	"slices"

	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/challenge"
)

// Verify judges one guess: it claims an attempt, compares, and only then uses up the challenge. It
// leaves the result in f.
func (s *Service) Verify(ctx context.Context, call *Call, f *Found, guess string) error {
	rules, id := call.Settings.Rules, call.ID
	if f.testNumberEnded(call) {
		return challenge.ErrExpired
	}
	if err := f.Challenge().Claimable(rules, call.Now); err != nil {
		return err
	}
	// The keys are fetched before the claim, so that one that cannot be had costs no attempt.
	asRead := f.Challenge().Live(rules, call.Now)
	live, err := s.withKeys(ctx, asRead)
	if err != nil {
		return err
	}
	if err := s.update(ctx, call, f, func(c *challenge.Challenge) error { return c.Claim(rules, id, call.Now) }); err != nil {
		return err
	}

	// A resend may have changed the codes since the read. The guess is for those at the claim.
	claimed := *f.Challenge()
	if atClaim := claimed.LiveFor(rules, id, call.Now); !slices.EqualFunc(asRead, atClaim, func(a, b challenge.Code) bool { return a.Hash == b.Hash }) {
		if live, err = s.withKeys(ctx, atClaim); err != nil {
			return err
		}
	}
	for _, code := range live {
		if !s.Matches(code.key, code.Hash, f.ID, guess) || f.isRetiredTestCode(call, guess) {
			continue
		}
		newest, _ := claimed.NewestMessage()
		call.Audit.TimeToVerify, call.Audit.Provider, call.Audit.Channel = call.Now.Sub(code.SentAt), newest.Provider, code.Channel
		return s.Gate.RecordRightCode(ctx, call, admissionRequest(&claimed, code.Channel, code.Code), func() error {
			return s.update(ctx, call, f, func(c *challenge.Challenge) error { return c.Confirm(rules, id, code.Code, call.Now) })
		})
	}
	return challenge.WrongCodeError{AttemptsRemaining: claimed.AttemptsRemaining(rules)}
}

type keyedCode struct {
	challenge.Code
	key keyring.Key
}

// withKeys gives each code the key that hashed it. It leaves out a code whose key is gone for good, unless
// that leaves none.
func (s *Service) withKeys(ctx context.Context, codes []challenge.Code) ([]keyedCode, error) {
	var live []keyedCode
	var gone error
	for _, code := range codes {
		switch key, err := s.Keys.ByID(ctx, code.KeyID); {
		case errors.Is(err, keyring.ErrKeyGone):
			gone = err
		case err != nil:
			return nil, err
		default:
			live = append(live, keyedCode{code, key})
		}
	}
	if live == nil {
		return nil, gone
	}
	return live, nil
}
