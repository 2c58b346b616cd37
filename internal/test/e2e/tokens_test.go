package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const unauthorized = "auth.unauthorized"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func signingKey(id string) jose.JSONWebKey {
	return jose.JSONWebKey{KeyID: id, Algorithm: "ES256", Key: must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))}
}

// sign makes a good token, then applies changes; a nil value removes a claim.
func sign(key jose.JSONWebKey, changes rig.Body) string {
	claims := map[string]any{"iss": "https://issuer.test", "aud": "app", "sub": "user-1", "exp": rig.Start.Add(time.Hour).Unix()}
	maps.Copy(claims, changes)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	options := new(jose.SignerOptions).WithHeader("kid", key.KeyID)
	signer := must(jose.NewSigner(jose.SigningKey{Algorithm: jose.SignatureAlgorithm(key.Algorithm), Key: key.Key}, options))
	return must(jwt.Signed(signer).Claims(claims).Serialize())
}

// issuer publishes the public halves of its keys, beside one that no library knows.
type issuer struct {
	keys    []jose.JSONWebKey
	fetches int
}

func (i *issuer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path != "/.well-known/jwks.json" {
		http.NotFound(w, r)
		return
	}
	i.fetches++
	keys := []any{rig.Body{"kty": "future"}}
	for _, key := range i.keys {
		keys = append(keys, key.Public())
	}
	_ = json.NewEncoder(w).Encode(rig.Body{"keys": keys})
}

func withIssuer(t *testing.T, keys ...jose.JSONWebKey) (*rig.Rig, *issuer) {
	r, i := rig.New(t, noGuard, rig.Settings{"auth.otp_per_phone_max_per_hour": 10}), &issuer{keys: keys}
	r.Wire.Hosts = map[string]http.Handler{"issuer.test": i}
	delete(r.Vars, "OTP_JWT_SECRET_ARN")
	r.Vars["OTP_JWT_ISSUER"], r.Vars["OTP_JWT_AUDIENCE"] = "https://issuer.test", "app"
	r.Restart()
	return r, i
}

func signedIn(r *rig.Rig, options ...rig.Option) rig.Reply {
	return r.Call("send", rig.Body{"phone": phone, "purpose": "2fa-setup"}, options...)
}

func TestTokensFromAnIssuer(t *testing.T) {
	key, rsaKey := signingKey("a"), must(rsa.GenerateKey(rand.Reader, 2048))
	r, _ := withIssuer(t, key, jose.JSONWebKey{KeyID: "r", Key: rsaKey})
	parts := strings.Split(sign(key, nil), ".")
	encode := base64.RawURLEncoding.EncodeToString
	publicKeyAsSecret := jose.JSONWebKey{KeyID: "r", Algorithm: "HS256", Key: must(x509.MarshalPKIXPublicKey(&rsaKey.PublicKey))}

	for name, c := range map[string]struct{ token, key string }{
		"ES256":                   {sign(key, nil), ok},
		"RS256":                   {sign(jose.JSONWebKey{KeyID: "r", Algorithm: "RS256", Key: rsaKey}, nil), ok},
		"no key id":               {sign(jose.JSONWebKey{Algorithm: "RS256", Key: rsaKey}, nil), ok},
		"one of its audiences":    {sign(key, rig.Body{"aud": []string{"other", "app"}}), ok},
		"Cognito access token":    {sign(key, rig.Body{"aud": nil, "client_id": "app"}), ok},
		"issuer's clock is ahead": {sign(key, rig.Body{"nbf": rig.Start.Unix() + 30}), ok},

		"expired":              {sign(key, rig.Body{"exp": rig.Start.Unix()}), unauthorized},
		"no expiry":            {sign(key, rig.Body{"exp": nil}), unauthorized},
		"not valid yet":        {sign(key, rig.Body{"nbf": rig.Start.Unix() + 600}), unauthorized},
		"wrong issuer":         {sign(key, rig.Body{"iss": "https://other.test"}), unauthorized},
		"wrong audience":       {sign(key, rig.Body{"aud": "other", "client_id": "app"}), unauthorized},
		"wrong client":         {sign(key, rig.Body{"aud": nil, "client_id": "other"}), unauthorized},
		"no audience":          {sign(key, rig.Body{"aud": nil}), unauthorized},
		"no subject":           {sign(key, rig.Body{"sub": nil}), unauthorized},
		"subject not a string": {sign(key, rig.Body{"sub": 7}), unauthorized},
		"another key, same id": {sign(signingKey("a"), nil), unauthorized},
		"altered claims":       {parts[0] + "." + strings.Split(sign(key, rig.Body{"sub": "admin"}), ".")[1] + "." + parts[2], unauthorized},
		"alg none":             {encode([]byte(`{"alg":"none","kid":"a"}`)) + "." + parts[1] + ".", unauthorized},
		"algorithm confusion":  {sign(publicKeyAsSecret, nil), unauthorized},
		"not a token":          {"e30.e30.e30", unauthorized},
	} {
		equal(t, name, signedIn(r, rig.Bearer(c.token)).Key(), c.key)
	}
	want(t, signedIn(r), unauthorized)
	want(t, signedIn(r, rig.Header("Authorization", "Basic "+sign(key, nil))), unauthorized)
	want(t, signedIn(r, rig.Header("authorization", "bearer "+sign(key, nil))), ok)
	equal(t, "texts", texts(r), 7)
}

func TestIssuersKeysAreCachedAndRotate(t *testing.T) {
	old, next := signingKey("old"), signingKey("next")
	r, issuer := withIssuer(t, old)
	want(t, signedIn(r, rig.Bearer(sign(old, nil))), ok)
	for range 5 {
		want(t, signedIn(r, rig.Bearer(sign(signingKey("made-up"), nil))), unauthorized)
	}
	r.Advance(time.Minute)
	want(t, signedIn(r, rig.Bearer(sign(old, nil))), ok)
	equal(t, "fetches", issuer.fetches, 1)

	issuer.keys = append(issuer.keys, next)
	want(t, signedIn(r, rig.Bearer(sign(next, nil))), ok)
	issuer.keys = issuer.keys[1:]
	r.Advance(10 * time.Minute)
	want(t, signedIn(r, rig.Bearer(sign(old, nil))), unauthorized)

	r.Wire.Break(rig.ServerError, "issuer.test")
	r.Advance(10 * time.Minute)
	want(t, signedIn(r, rig.Bearer(sign(next, nil))), ok)
	want(t, r.NewInstance().Call("send", rig.Body{"phone": phone, "purpose": "2fa-setup"}, rig.Bearer(sign(next, nil))), unavailable)
	r.Advance(50 * time.Minute)
	want(t, signedIn(r, rig.Bearer(sign(next, rig.Body{"exp": r.Now().Unix() + 60}))), unavailable)
}

func TestTokensUnderASharedSecret(t *testing.T) {
	r := rig.New(t)
	under := func(secret string) rig.Option {
		return rig.Bearer(sign(jose.JSONWebKey{Algorithm: "HS256", Key: []byte(secret)}, nil))
	}
	want(t, signedIn(r, under(local.JWTSecret)), ok)
	want(t, signedIn(r, under(local.JWTSecret+"x")), unauthorized)
	want(t, signedIn(r, rig.Bearer(sign(signingKey("a"), nil))), unauthorized)

	delete(r.Vars, "OTP_JWT_SECRET_ARN")
	r.Restart()
	want(t, signedIn(r, under(local.JWTSecret)), unauthorized)
}
