package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// Resend is POST /api/v1/auth/resend-otp.
func (g *Gateway) Resend() Handler {
	return g.handler(route{"resend", admission.Resends, func(ctx context.Context, r *request) (job, error) {
		f := r.form()
		req := otp.Request{
			Resend: true, Channel: field(f, "channel", optional, parseChannel),
			CaptchaToken: field(f, "captchaToken", optional, upTo(maxCaptchaToken)),
		}
		id := field(f, "challengeId", required, ParseUUID)
		return job{otp.Target{ID: id, Limit: admission.Resends}, func(found otp.Found) (object, error) {
			view, err := g.Service.Send(ctx, &r.Call, found, req)
			data := issued(view)
			data["resendCount"] = view.Resends
			return data, err
		}}, f.err()
	}})
}
