package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// Verify is POST /api/v1/auth/verify-otp.
func (g *Gateway) Verify() Handler {
	return g.Handler(Route{
		Name:           admission.VerifyRoute,
		NamedChallenge: IDInBody,
		Public:         true,
		Read: func(ctx context.Context, r *Request) (Action, error) {
			f, err := r.Form()
			if err != nil {
				return nil, err
			}
			guess := Field(f, "code", Required, r.code)
			found, err := g.Find(ctx, r, f)
			return func() (any, error) {
				return Object{"success": true}, g.Service.Verify(ctx, &r.Call, found, guess)
			}, err
		},
	})
}

// IDInBody is the NamedChallenge of a route that uses Find.
func IDInBody(r *Request) string { return r.unchecked("challengeId") }

// Find reads the last field, challengeId, and loads that challenge if the whole form is good.
func (g *Gateway) Find(ctx context.Context, r *Request, f *Form) (otp.Found, error) {
	id := Field(f, "challengeId", Required, ParseUUID)
	if err := f.Err(); err != nil {
		return otp.Found{}, err
	}
	return g.load(ctx, r, id)
}
