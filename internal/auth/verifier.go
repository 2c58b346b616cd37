// Package auth checks the JWT of a signed-in user.
//
// The algorithms that it accepts follow from the kind of key configured and never from the token,
// which rules out "alg: none" and a public key passed off as an HMAC secret.
package auth

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/challenge"
)

// ErrUnauthorized is a missing or bad credential.
var ErrUnauthorized = errors.New("unauthorized")

// leeway allows for an issuer whose clock is ahead. It does not extend a token's expiry.
const leeway = time.Minute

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

// claims takes any type where issuers differ, so that an odd claim is judged on its own.
type claims struct {
	jwt.Claims
	Subject any `json:"sub"`
	// One of these stands in for the audience in a token that has none: Cognito's access tokens have
	// the first, and Clerk's the second.
	ClientID        any `json:"client_id"`
	AuthorizedParty any `json:"azp"`
}

// Subject returns the sub of a good token. A bad one gives ErrUnauthorized; any other error
// means that the keys could not be had. No error quotes the token.
func (v Verifier) Subject(ctx context.Context, token string, now time.Time) (string, error) {
	parsed, err := jwt.ParseSigned(token, v.Keys.Algorithms())
	if err != nil {
		return "", refuse("is malformed, or its algorithm is not allowed")
	}
	var c claims
	var unreadable error
	found, err := v.Keys.Find(ctx, parsed.Headers[0], func(key any) bool {
		unreadable = parsed.Claims(key, &c)
		return !errors.Is(unreadable, jose.ErrCryptoFailure)
	})
	switch {
	case err != nil:
		return "", err
	case !found:
		return "", refuse("is not signed by a known key")
	case unreadable != nil:
		return "", refuse("has malformed claims, or does not suit its key")
	}
	return v.check(c, now)
}

func (v Verifier) check(c claims, now time.Time) (string, error) {
	meantFor := func(app string) bool {
		return c.Audience.Contains(app) || len(c.Audience) == 0 && (c.ClientID == app || c.AuthorizedParty == app)
	}
	subject, isString := c.Subject.(string)
	switch {
	case c.Expiry == nil || !now.Before(c.Expiry.Time()):
		return "", refuse("has expired, or has no exp")
	case c.NotBefore != nil && now.Add(leeway).Before(c.NotBefore.Time()):
		return "", refuse("is not valid yet")
	case v.Issuer != "" && c.Issuer != v.Issuer:
		return "", refuse("is from another issuer")
	case len(v.Audiences) > 0 && !slices.ContainsFunc(v.Audiences, meantFor):
		return "", refuse("is for another audience")
	case c.Subject != nil && !isString:
		return "", refuse("has a sub that is not a string")
	case subject == "" || len(subject) > challenge.MaxSubject:
		return "", refuse("has no sub, or one that is too long")
	}
	return subject, nil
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
