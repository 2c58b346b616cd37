package app

import (
	"cmp"
	"errors"
	"strings"

	"github.com/phone-otp/phone-otp/internal/auth"
	"github.com/phone-otp/phone-otp/internal/settings"
)

// tokens is nil if neither an issuer nor a secret is configured.
func (a *App) tokens() (*auth.Verifier, error) {
	v := &auth.Verifier{Issuer: a.Getenv("OTP_JWT_ISSUER"), Audiences: audiences(a.Getenv("OTP_JWT_AUDIENCE"))}
	shared, jwks := a.credential("OTP_JWT_SECRET"), a.Getenv("OTP_JWT_JWKS_URL")
	switch {
	case shared != nil && jwks != "":
		return nil, errors.New("OTP_JWT_SECRET and OTP_JWT_JWKS_URL are both set; choose one")
	case shared != nil:
		v.Keys = auth.Shared{Secret: shared}
		return v, nil
	case v.Issuer+jwks == "" && v.Audiences == nil:
		return nil, nil
	case v.Issuer == "" || v.Audiences == nil:
		return nil, errors.New("OTP_JWT_ISSUER and OTP_JWT_AUDIENCE must both be set, or tokens meant for other apps would pass")
	}
	jwks = cmp.Or(jwks, strings.TrimSuffix(v.Issuer, "/")+"/.well-known/jwks.json")
	if !settings.TamperProof(jwks) {
		return nil, errors.New("OTP_JWT_JWKS_URL, or else OTP_JWT_ISSUER, must be an https URL")
	}
	v.Keys = auth.NewJWKS(a.HTTP.Transport, jwks, a.Now)
	return v, nil
}

// audiences splits a list at its commas. The whole counts too, since an audience may hold a comma.
func audiences(list string) (all []string) {
	for _, name := range append(strings.Split(list, ","), list) {
		if name = strings.TrimSpace(name); name != "" {
			all = append(all, name)
		}
	}
	return all
}
