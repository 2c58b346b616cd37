package bearer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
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
)

// JWKS is an issuer's published keys.
type JWKS struct {
	keys cache.Value[[]jose.JSONWebKey]
	// triedAt and fetchedAt are in Unix milliseconds.
	triedAt, fetchedAt atomic.Int64
}

// NewJWKS fetches keys from url when they are first needed.
func NewJWKS(client *http.Client, url string, now func() time.Time) *JWKS {
	j := new(JWKS)
	j.keys.Name, j.keys.MaxAge, j.keys.Now = "issuer's keys", jwksMaxAge, now
	j.keys.Load = func(ctx context.Context) ([]jose.JSONWebKey, error) {
		j.triedAt.Store(now().UnixMilli())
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

// For implements Keys. A key id that it does not know may be a new key, so it fetches again.
func (j *JWKS) For(ctx context.Context, header jose.Header) ([]any, error) {
	keys, err := j.keys.Get(ctx)
	since := func(t *atomic.Int64) time.Duration { return j.keys.Now().Sub(time.UnixMilli(t.Load())) }
	mayBeNew := len(matching(keys, header)) == 0 && since(&j.triedAt) >= refetchEvery
	if err == nil && (mayBeNew || since(&j.fetchedAt) >= jwksMaxStale) {
		keys, err = j.keys.Reload(ctx)
	}
	return matching(keys, header), err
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
