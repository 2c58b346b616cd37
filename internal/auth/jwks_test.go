package auth

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-jose/go-jose/v4"
)

// issuer publishes the public halves of its keys, beside one that no library knows. It is a
// transport, and opens no socket.
type issuer struct {
	keys []jose.JSONWebKey
	down bool
	// delay is how long a fetch takes, and movedTo where /keys redirects.
	delay    time.Duration
	movedTo  string
	fetches  int
	now      time.Time
	verifier Verifier
}

func newIssuer(keys ...jose.JSONWebKey) *issuer {
	i := &issuer{keys: keys, now: start}
	jwks := NewJWKS(i, "https://issuer.test/keys", func() time.Time { return i.now })
	i.verifier = Verifier{Keys: jwks, Issuer: "https://issuer.test", Audiences: []string{"web", "app"}}
	return i
}

func (i *issuer) RoundTrip(r *http.Request) (*http.Response, error) {
	if i.fetches++; i.down {
		return nil, errors.New("down")
	}
	select {
	case <-time.After(i.delay):
	case <-r.Context().Done():
		return nil, r.Context().Err()
	}
	if i.movedTo != "" && r.URL.Path == "/keys" {
		return &http.Response{StatusCode: http.StatusFound, Header: http.Header{"Location": {i.movedTo}}, Body: http.NoBody}, nil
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
		{"in which a new key cannot be judged", time.Minute, nil, madeUp, "unavailable", 2},
		{"nor a moment later", time.Second, nil, madeUp, "unavailable", 0},
		{"for an hour", 50 * time.Minute, nil, next, "unavailable", 2},
	} {
		i.now, i.keys, i.down, i.fetches = i.now.Add(step.after), step.published, step.published == nil, 0
		if got := verdict(t, i.verifier, sign(step.signedBy, nil), i.now); got != step.want || i.fetches != step.fetches {
			t.Fatalf("%s: got %q after %d fetches, want %q after %d", step.name, got, i.fetches, step.want, step.fetches)
		}
	}
}

func TestSlowIssuersNewKeyIsFetchedAfterTheRoutineReloadGivesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		old, next := signingKey("old"), signingKey("next")
		i := newIssuer(old)
		i.delay = 1200 * time.Millisecond
		first := verdict(t, i.verifier, sign(old, nil), i.now)
		i.keys, i.now = []jose.JSONWebKey{next}, i.now.Add(jwksMaxAge)
		if second := verdict(t, i.verifier, sign(next, nil), i.now); first != "ok" || second != "ok" {
			t.Errorf("got %q, then %q", first, second)
		}
	})
}

func TestRedirectsAreFollowedOnlyOverHTTPS(t *testing.T) {
	key := signingKey("a")
	for movedTo, want := range map[string]string{"https://cdn.test/moved": "ok", "http://cdn.test/moved": "unavailable", "/keys": "unavailable"} {
		i := newIssuer(key)
		i.movedTo = movedTo
		if got := verdict(t, i.verifier, sign(key, nil), i.now); got != want {
			t.Errorf("%s: got %q, want %q", movedTo, got, want)
		}
	}
}
