package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// Verify is POST /api/v1/auth/verify-otp.
func (g *Gateway) Verify() Handler {
	return g.handler(route{
		name:           admission.VerifyRoute,
		namedChallenge: idInBody,
		public:         true,
		read: func(ctx context.Context, r *request) (action, error) {
			f, err := r.form()
			if err != nil {
				return nil, err
			}
			guess := field(f, "code", required, r.code)
			found, err := g.find(ctx, r, f)
			return func() (any, error) {
				return object{"success": true}, g.Service.Verify(ctx, &r.Call, found, guess)
			}, err
		},
	})
}

func idInBody(r *request) string { return r.peek("challengeId") }

// find reads the last field, challengeId, and loads that challenge if the whole form is good.
func (g *Gateway) find(ctx context.Context, r *request, f *form) (otp.Found, error) {
	id := field(f, "challengeId", required, parseUUID)
	if err := f.err(); err != nil {
		return otp.Found{}, err
	}
	return g.load(ctx, r, id)
}
