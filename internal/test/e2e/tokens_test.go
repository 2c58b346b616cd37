package e2e

import (
	"crypto/ed25519"
	"encoding/json"
	"net/http"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// Package bearer tests the rules for tokens. These tests are for how the send route is wired to it.

const unauthorized = "auth.unauthorized"

func signedIn(in *rig.Instance, options ...rig.Option) rig.Reply {
	return in.Call("send", rig.Body{"phone": phone, "purpose": "2fa-setup"}, options...)
}

func TestSendChecksTokensWithTheConfiguredIssuer(t *testing.T) {
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	token := func(issuer, audience string, changes ...rig.Body) string {
		claims := jwt.Claims{Issuer: issuer, Audience: jwt.Audience{audience}, Subject: "user-1", Expiry: jwt.NewNumericDate(rig.Start.Add(time.Hour))}
		builder := jwt.Signed(must.Get(jose.NewSigner(jose.SigningKey{Algorithm: jose.EdDSA, Key: key}, nil))).Claims(claims)
		for _, change := range changes {
			builder = builder.Claims(map[string]any(change))
		}
		return must.Get(builder.Serialize())
	}
	site := http.NewServeMux()
	site.HandleFunc("/.well-known/jwks.json", func(w http.ResponseWriter, _ *http.Request) {
		_ = json.NewEncoder(w).Encode(jose.JSONWebKeySet{Keys: []jose.JSONWebKey{{Key: key.Public()}}})
	})
	r, good := rig.New(t), token("https://issuer.test", "app")
	r.Wire.Hosts = map[string]http.Handler{"issuer.test": site}
	delete(r.Vars, "OTP_JWT_SECRET_ARN")
	r.Vars["OTP_JWT_ISSUER"], r.Vars["OTP_JWT_AUDIENCE"] = "https://issuer.test", "web, app"
	r.Restart()

	want(t, signedIn(r.Instance, rig.Bearer(good)), ok)
	want(t, signedIn(r.Instance, rig.Header("authorization", "bearer "+good)), ok)
	want(t, signedIn(r.Instance, rig.Bearer(token("https://issuer.test", "", rig.Body{"aud": nil, "client_id": "app", "jti": 7}))), ok)
	want(t, signedIn(r.Instance, rig.Bearer(token("https://other.test", "app"))), unauthorized)
	want(t, signedIn(r.Instance, rig.Bearer(token("https://issuer.test", "other"))), unauthorized)
	want(t, signedIn(r.Instance, rig.Header("Authorization", "Basic "+good)), unauthorized)
	want(t, signedIn(r.Instance), unauthorized)
	r.Wire.Break(rig.ServerError, "issuer.test")
	want(t, signedIn(r.NewInstance(), rig.Bearer(good)), unavailable)
	equal(t, "texts", texts(r), 3)
}

func TestSignedInPurposesNeedAnIssuerOrASecret(t *testing.T) {
	r := rig.New(t)
	token := as(r, "user-1")
	want(t, signedIn(r.Instance, token), ok)
	delete(r.Vars, "OTP_JWT_SECRET_ARN")
	want(t, signedIn(r.NewInstance(), token), unauthorized)
}
