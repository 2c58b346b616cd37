package bearer

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
)

// issuer publishes the public halves of its keys, beside one that no library knows. It is a
// transport, and opens no socket.
type issuer struct {
	keys     []jose.JSONWebKey
	down     bool
	fetches  int
	now      time.Time
	verifier Verifier
}

func newIssuer(keys ...jose.JSONWebKey) *issuer {
	i := &issuer{keys: keys, now: start}
	jwks := NewJWKS(&http.Client{Transport: i}, "https://issuer.test/keys", func() time.Time { return i.now })
	i.verifier = Verifier{Keys: jwks, Issuer: "https://issuer.test", Audience: "app"}
	return i
}

func (i *issuer) RoundTrip(*http.Request) (*http.Response, error) {
	if i.fetches++; i.down {
		return nil, errors.New("down")
	}
	keys := []any{changes{"kty": "future"}}
	for _, key := range i.keys {
		keys = append(keys, key.Public())
	}
	reply := httptest.NewRecorder()
	err := json.NewEncoder(reply).Encode(changes{"keys": keys})
	return reply.Result(), err
}

func TestIssuersKeysAreCachedAndRotate(t *testing.T) {
	const unknownKey = "unauthorized: the token is not signed by a known key"
	old, next, madeUp := signingKey("old"), signingKey("next"), signingKey("made-up")
	type keys = []jose.JSONWebKey
	i := newIssuer()
	for _, step := range []struct {
		name  string
		after time.Duration
		// published is nil while the issuer is down.
		published keys
		signedBy  jose.JSONWebKey
		want      string
		fetches   int
	}{
		{"down from the start", 0, nil, old, "unavailable", 1},
		{"first use", 0, keys{old}, old, "ok", 1},
		{"made-up key ids cause no flood", time.Second, keys{old}, madeUp, unknownKey, 0},
		{"cached", time.Minute, keys{old}, old, "ok", 0},
		{"a new key is fetched at once", 0, keys{old, next}, next, "ok", 1},
		{"a withdrawn key ends", 10 * time.Minute, keys{next}, old, unknownKey, 1},
		{"the last keys outlast an outage", 10 * time.Minute, nil, next, "ok", 1},
		{"for an hour", 50 * time.Minute, nil, next, "unavailable", 2},
	} {
		i.now, i.keys, i.down, i.fetches = i.now.Add(step.after), step.published, step.published == nil, 0
		if got := verdict(t, i.verifier, sign(step.signedBy, nil), i.now); got != step.want || i.fetches != step.fetches {
			t.Fatalf("%s: got %q after %d fetches, want %q after %d", step.name, got, i.fetches, step.want, step.fetches)
		}
	}
}
