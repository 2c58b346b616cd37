package auth

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"errors"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/test/must"
)

var start = time.Date(2026, 4, 29, 20, 0, 0, 0, time.UTC)

type changes = map[string]any

var null = json.RawMessage("null")

func signingKey(id string) jose.JSONWebKey {
	return jose.JSONWebKey{KeyID: id, Algorithm: "ES256", Key: must.Get(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))}
}

// sign makes a good token, then applies changes; a nil value removes a claim.
func sign(key jose.JSONWebKey, c changes) string {
	claims := changes{"iss": "https://issuer.test", "aud": "app", "sub": "user-1", "exp": start.Add(24 * time.Hour).Unix()}
	maps.Copy(claims, c)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	return signPayload(key, string(must.Get(json.Marshal(claims))))
}

func signPayload(key jose.JSONWebKey, payload string) string {
	options := new(jose.SignerOptions).WithHeader("kid", key.KeyID)
	signer := must.Get(jose.NewSigner(jose.SigningKey{Algorithm: jose.SignatureAlgorithm(key.Algorithm), Key: key.Key}, options))
	return must.Get(must.Get(signer.Sign([]byte(payload))).CompactSerialize())
}

// verdict is "ok", "unavailable", or the words of a refusal.
func verdict(t *testing.T, v Verifier, token string, now time.Time) string {
	switch subject, err := v.Subject(t.Context(), token, now); {
	case err == nil && subject == "user-1":
		return "ok"
	case errors.Is(err, secret.ErrUnavailable):
		return "unavailable"
	case errors.Is(err, ErrUnauthorized) && subject == "":
		return err.Error()
	default:
		t.Fatalf("got %q, %v", subject, err)
		return ""
	}
}

func TestTokensFromAnIssuer(t *testing.T) {
	key, rsaKey := signingKey("a"), must.Get(rsa.GenerateKey(rand.Reader, 2048))
	i := newIssuer(key, jose.JSONWebKey{KeyID: "r", Key: rsaKey})
	parts := strings.Split(sign(key, nil), ".")
	encode := base64.RawURLEncoding.EncodeToString
	publicKeyAsSecret := jose.JSONWebKey{KeyID: "r", Algorithm: "HS256", Key: must.Get(x509.MarshalPKIXPublicKey(&rsaKey.PublicKey))}

	for name, c := range map[string]struct{ token, want string }{
		"ES256":                   {sign(key, nil), "ok"},
		"RS256":                   {sign(jose.JSONWebKey{KeyID: "r", Algorithm: "RS256", Key: rsaKey}, nil), "ok"},
		"no key id":               {sign(jose.JSONWebKey{Algorithm: "RS256", Key: rsaKey}, nil), "ok"},
		"one of its audiences":    {sign(key, changes{"aud": []string{"other", "app"}}), "ok"},
		"Cognito access token":    {sign(key, changes{"aud": nil, "client_id": "app"}), "ok"},
		"another of our apps":     {sign(key, changes{"aud": "web"}), "ok"},
		"Clerk's azp":             {sign(key, changes{"aud": nil, "azp": "app"}), "ok"},
		"a numeric client_id":     {sign(key, changes{"client_id": 7}), "ok"},
		"a null aud":              {sign(key, changes{"aud": null, "client_id": "app"}), "ok"},
		"an empty aud":            {sign(key, changes{"aud": []string{}, "client_id": "app"}), "ok"},
		"a null nbf":              {sign(key, changes{"nbf": null}), "ok"},
		"claims that we ignore":   {sign(key, changes{"jti": 7, "iat": "today", "EXP": 1, "azp": json.RawMessage("1e999")}), "ok"},
		"a fraction in exp":       {sign(key, changes{"exp": float64(start.Unix()) + 1.5}), "ok"},
		"issuer's clock is ahead": {sign(key, changes{"nbf": start.Unix() + 30}), "ok"},

		"expired":                {sign(key, changes{"exp": start.Unix()}), "expired"},
		"no expiry":              {sign(key, changes{"exp": nil}), "no exp"},
		"a null exp":             {sign(key, changes{"exp": null}), "no exp"},
		"exp as a string":        {sign(key, changes{"exp": "1999999999"}), "an exp that is not a number"},
		"nbf as a string":        {sign(key, changes{"nbf": "1"}), "an nbf that is not a number"},
		"iss as a list":          {sign(key, changes{"iss": []string{"https://issuer.test"}}), "an iss that is not a string"},
		"no issuer":              {sign(key, changes{"iss": nil}), "no iss"},
		"aud as a number":        {sign(key, changes{"aud": 7, "client_id": "app"}), "an aud that is neither"},
		"a number in aud":        {sign(key, changes{"aud": []any{"app", 7}}), "an aud that is neither"},
		"a blank aud":            {sign(key, changes{"aud": "", "client_id": "app"}), "another audience"},
		"null aud, other client": {sign(key, changes{"aud": null, "client_id": "other"}), "another audience"},
		"a claim given twice":    {signPayload(key, `{"iss":"https://issuer.test","aud":"app","sub":"a","sub":"user-1","exp":1e10}`), "twice"},
		"a list for claims":      {signPayload(key, `[]`), "not a JSON object"},
		"not valid yet":          {sign(key, changes{"nbf": start.Unix() + 600}), "not valid yet"},
		"wrong issuer":           {sign(key, changes{"iss": "https://other.test"}), "another issuer"},
		"wrong audience":         {sign(key, changes{"aud": "other", "client_id": "app"}), "another audience"},
		"wrong client":           {sign(key, changes{"aud": nil, "client_id": "other"}), "another audience"},
		"azp beside another aud": {sign(key, changes{"aud": "other", "azp": "app"}), "another audience"},
		"a list as client_id":    {sign(key, changes{"aud": nil, "client_id": []string{"app"}}), "another audience"},
		"no audience":            {sign(key, changes{"aud": nil}), "another audience"},
		"no subject":             {sign(key, changes{"sub": nil}), "no sub"},
		"too long a subject":     {sign(key, changes{"sub": strings.Repeat("x", 256)}), "too long"},
		"subject not a string":   {sign(key, changes{"sub": 7}), "a sub that is not a string"},
		"another key, same id":   {sign(signingKey("a"), nil), "known key"},
		"altered claims":         {parts[0] + "." + strings.Split(sign(key, changes{"sub": "admin"}), ".")[1] + "." + parts[2], "known key"},
		"alg none":               {encode([]byte(`{"alg":"none","kid":"a"}`)) + "." + parts[1] + ".", "algorithm"},
		"algorithm confusion":    {sign(publicKeyAsSecret, nil), "algorithm"},
		"not a token":            {"e30.e30.e30", "malformed"},
	} {
		if got := verdict(t, i.verifier, c.token, start); got != c.want && (c.want == "ok" || !strings.Contains(got, c.want)) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestTokensUnderASharedSecret(t *testing.T) {
	const good = "a secret of thirty-two bytes or more"
	under := func(value string) string { return sign(jose.JSONWebKey{Algorithm: "HS256", Key: []byte(value)}, nil) }
	for name, c := range map[string]struct{ configured, token, want string }{
		"the secret":                      {good, under(good), "ok"},
		"odd claims that are not checked": {good, sign(jose.JSONWebKey{Algorithm: "HS256", Key: []byte(good)}, changes{"iss": 7, "aud": 7}), "ok"},
		"another secret":                  {good, under(good + "x"), "unauthorized: the token is not signed by a known key"},
		"a public-key token":              {good, sign(signingKey("a"), nil), "unauthorized: the token is malformed, or its algorithm is not allowed"},
		"too short a secret":              {"short", under(good), "unavailable"},
	} {
		if got := verdict(t, Verifier{Keys: Shared{secret.Fixed(c.configured)}}, c.token, start); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
