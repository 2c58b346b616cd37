// Package auth checks the JWT of a signed-in user.
//
// The algorithms that it accepts follow from the kind of key configured and never from the token,
// which rules out "alg: none" and a public key passed off as an HMAC secret.
package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/json"

	"github.com/phone-otp/phone-otp/internal/auth/secret"
)

// ErrUnauthorized is a missing or bad credential.
var ErrUnauthorized = errors.New("unauthorized")

// Keys supplies the keys that may have signed a token.
type Keys interface {
	Algorithms() []jose.SignatureAlgorithm
	// Find offers fits each key that may suit the header, until it takes one.
	Find(ctx context.Context, header jose.Header, fits func(key any) bool) (found bool, err error)
}

// Verifier checks tokens. An empty Issuer or Audiences is not checked.
type Verifier struct {
	Keys   Keys
	Issuer string
	// Audiences holds the apps whose tokens pass.
	Audiences []string
}

// Subject returns the sub of a good token. A bad one gives ErrUnauthorized; any other error
// means that the keys could not be had. No error quotes the token.
func (v Verifier) Subject(ctx context.Context, token string, now time.Time) (string, error) {
	signed, err := jose.ParseSignedCompact(token, v.Keys.Algorithms())
	if err != nil {
		return "", refuse("is malformed, or its algorithm is not allowed")
	}
	var payload []byte
	var unsuited error
	found, err := v.Keys.Find(ctx, signed.Signatures[0].Header, func(key any) bool {
		payload, unsuited = signed.Verify(key)
		return !errors.Is(unsuited, jose.ErrCryptoFailure)
	})
	switch {
	case err != nil:
		return "", err
	case !found:
		return "", refuse("is not signed by a known key")
	case unsuited != nil:
		return "", refuse("does not suit its key")
	}
	// Unlike the standard decoder, this one minds the case of a name and refuses one that appears twice.
	var c claims
	if json.Unmarshal(payload, &c) != nil {
		return "", refuse("has claims that are not a JSON object, or one that appears twice")
	}
	if err := cmp.Or(c.checkTimes(now), c.checkIssuer(v.Issuer), c.checkAudience(v.Audiences)); err != nil {
		return "", err
	}
	return c.subject()
}

func refuse(why string) error { return fmt.Errorf("%w: the token %s", ErrUnauthorized, why) }

// Shared is an HS256 secret that the issuer also holds.
type Shared struct{ Secret secret.Secret }

// Algorithms implements Keys.
func (Shared) Algorithms() []jose.SignatureAlgorithm { return []jose.SignatureAlgorithm{jose.HS256} }

// Find implements Keys.
func (s Shared) Find(ctx context.Context, _ jose.Header, fits func(key any) bool) (bool, error) {
	const shortest = 32
	current, err := s.Secret.Get(ctx)
	if err != nil {
		return false, err
	}
	if len(current) < shortest {
		return false, fmt.Errorf("%w: the HS256 secret needs at least %d bytes", secret.ErrUnavailable, shortest)
	}
	return s.Secret.Find(ctx, func(value string) bool { return len(value) >= shortest && fits([]byte(value)) })
}
