package auth

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/cache"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

const (
	// A key that the issuer has withdrawn is trusted for jwksMaxAge, or for jwksMaxStale while the
	// issuer cannot be reached.
	jwksMaxAge   = 10 * time.Minute
	jwksMaxStale = time.Hour
	// refetchEvery bounds the fetches that tokens with made-up key ids can cause.
	refetchEvery = 10 * time.Second
	maxRedirects = 5
)

// JWKS is an issuer's published keys.
type JWKS struct {
	keys cache.Value[[]jose.JSONWebKey]
	// fetchedAt is when the keys last arrived, and refetchedAt when Find last asked for them itself.
	// Both are in Unix milliseconds.
	fetchedAt, refetchedAt atomic.Int64
}

// NewJWKS fetches keys from url when they are first needed. It follows redirects, but only over HTTPS.
func NewJWKS(transport http.RoundTripper, url string, now func() time.Time) *JWKS {
	client := &http.Client{Transport: transport, CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
		if next.URL.Scheme != "https" || len(earlier) > maxRedirects {
			return errors.New("a redirect left HTTPS, or there were too many")
		}
		return nil
	}}
	j := new(JWKS)
	j.keys.Name, j.keys.MaxAge, j.keys.Now = "issuer's keys", jwksMaxAge, now
	j.keys.Load = func(ctx context.Context) ([]jose.JSONWebKey, error) {
		keys, err := fetch(ctx, client, url)
		if err != nil {
			return nil, fmt.Errorf("%w: JWKS: %w", secret.ErrUnavailable, err)
		}
		j.fetchedAt.Store(now().UnixMilli())
		return keys, nil
	}
	return j
}

// Algorithms implements Keys.
func (*JWKS) Algorithms() []jose.SignatureAlgorithm {
	return []jose.SignatureAlgorithm{
		jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA,
	}
}

// Find implements Keys. A key id that it does not know may be a new key, so it fetches again, with
// more patience than a routine reload has. If that fails the token may well be good, so the result
// is an error and not a refusal.
func (j *JWKS) Find(ctx context.Context, header jose.Header, fits func(key any) bool) (bool, error) {
	keys, err := j.keys.Get(ctx)
	if err != nil {
		return false, err
	}
	now := j.keys.Now()
	since := func(t *atomic.Int64) time.Duration { return now.Sub(time.UnixMilli(t.Load())) }
	mayBeNew := len(matching(keys, header)) == 0 && since(&j.fetchedAt) >= refetchEvery
	if mayBeNew || since(&j.fetchedAt) >= jwksMaxStale {
		if since(&j.refetchedAt) < refetchEvery {
			return false, fmt.Errorf("%w: JWKS: the last fetch failed a moment ago", secret.ErrUnavailable)
		}
		j.refetchedAt.Store(now.UnixMilli())
		if keys, err = j.keys.Reload(ctx); err != nil {
			return false, err
		}
	}
	return slices.ContainsFunc(matching(keys, header), fits), nil
}

func matching(keys []jose.JSONWebKey, header jose.Header) (found []any) {
	for _, key := range keys {
		if (header.KeyID == "" || key.KeyID == header.KeyID) && (key.Algorithm == "" || key.Algorithm == header.Algorithm) {
			found = append(found, key.Key)
		}
	}
	return found
}

func fetch(ctx context.Context, client *http.Client, url string) ([]jose.JSONWebKey, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout.IssuerKeys)
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	resp, err := client.Do(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("HTTP %d", resp.StatusCode)
	}
	var set struct{ Keys []json.RawMessage }
	if err := json.NewDecoder(io.LimitReader(resp.Body, 1<<20)).Decode(&set); err != nil {
		return nil, err
	}
	var keys []jose.JSONWebKey
	for _, raw := range set.Keys {
		// One key of a kind that we cannot use must not hide the others.
		var key jose.JSONWebKey
		if key.UnmarshalJSON(raw) == nil && key.IsPublic() && (key.Use == "" || key.Use == "sig") {
			keys = append(keys, key)
		}
	}
	if len(keys) == 0 {
		return nil, errors.New("no public signing key")
	}
	return keys, nil
}
