// Package bearer checks the JWT of a signed-in user.
//
// The algorithms that it accepts follow from the kind of key configured and never from the token,
// which rules out "alg: none" and a public key passed off as an HMAC secret.
package bearer

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/phone-otp/phone-otp/internal/auth"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/challenge"
)

// leeway allows for an issuer whose clock is ahead. It does not extend a token's expiry.
const leeway = time.Minute

// Keys supplies the keys that may have signed a token.
type Keys interface {
	Algorithms() []jose.SignatureAlgorithm
	For(ctx context.Context, header jose.Header) ([]any, error)
}

// Verifier checks tokens. An empty Issuer or Audience is not checked.
type Verifier struct {
	Keys     Keys
	Issuer   string
	Audience string
}

type claims struct {
	jwt.Claims
	// ClientID stands in for the audience in Cognito's access tokens, which have none.
	ClientID string `json:"client_id"`
}

// Subject returns the sub of a good token. A bad one gives auth.ErrUnauthorized; any other error
// means that the keys could not be had. No error quotes the token.
func (v Verifier) Subject(ctx context.Context, token string, now time.Time) (string, error) {
	parsed, err := jwt.ParseSigned(token, v.Keys.Algorithms())
	if err != nil {
		return "", refuse("is malformed, or its algorithm is not allowed")
	}
	keys, err := v.Keys.For(ctx, parsed.Headers[0])
	if err != nil {
		return "", err
	}
	for _, key := range keys {
		var c claims
		err := parsed.Claims(key, &c)
		if err == nil {
			return v.check(c, now)
		}
		if !errors.Is(err, jose.ErrCryptoFailure) {
			return "", refuse("has malformed claims, or does not suit its key")
		}
	}
	return "", refuse("is not signed by a known key")
}

func (v Verifier) check(c claims, now time.Time) (string, error) {
	audience := c.Audience
	if len(audience) == 0 {
		audience = jwt.Audience{c.ClientID}
	}
	switch {
	case c.Expiry == nil || !now.Before(c.Expiry.Time()):
		return "", refuse("has expired, or has no exp")
	case c.NotBefore != nil && now.Add(leeway).Before(c.NotBefore.Time()):
		return "", refuse("is not valid yet")
	case v.Issuer != "" && c.Issuer != v.Issuer:
		return "", refuse("is from another issuer")
	case v.Audience != "" && !audience.Contains(v.Audience):
		return "", refuse("is for another audience")
	case c.Subject == "" || len(c.Subject) > challenge.MaxSubject:
		return "", refuse("has no sub, or one that is too long")
	}
	return c.Subject, nil
}

func refuse(why string) error { return fmt.Errorf("%w: the token %s", auth.ErrUnauthorized, why) }

// Shared is an HS256 secret that the issuer also holds.
type Shared struct{ Secret secret.Secret }

// Algorithms implements Keys.
func (Shared) Algorithms() []jose.SignatureAlgorithm { return []jose.SignatureAlgorithm{jose.HS256} }

// For implements Keys.
func (s Shared) For(ctx context.Context, _ jose.Header) ([]any, error) {
	value, err := s.Secret.Get(ctx)
	if err == nil && len(value) < 32 {
		err = fmt.Errorf("%w: the HS256 secret needs at least 32 bytes", secret.ErrUnavailable)
	}
	return []any{[]byte(value)}, err
}
