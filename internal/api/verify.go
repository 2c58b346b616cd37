package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// Verify is POST /api/v1/auth/verify-otp.
func (g *Gateway) Verify() Handler {
	return g.handler(route{"verify", admission.Verifies, func(ctx context.Context, r *request) (job, error) {
		f := r.form()
		guess := field(f, "code", required, r.code)
		id := field(f, "challengeId", required, ParseUUID)
		return job{otp.Target{ID: id, Limit: admission.Verifies}, func(found otp.Found) (object, error) {
			return object{"success": true}, g.Service.Verify(ctx, &r.Call, &found, guess)
		}}, f.err()
	}})
}
