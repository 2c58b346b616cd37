package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/otp/outbound"
)

// Resend is POST /api/v1/auth/resend-otp.
func Resend(g *Gateway, sender *outbound.Sender) Handler {
	return g.Handler(Route{
		Name:           admission.ResendRoute,
		NamedChallenge: IDInBody,
		Public:         true,
		Read: func(ctx context.Context, r *Request) (Action, error) {
			f, err := r.Form()
			if err != nil {
				return nil, err
			}
			token := Field(f, "captchaToken", Optional, UpTo(maxCaptchaToken))
			found, err := g.Find(ctx, r, f)
			return func() (any, error) {
				view, err := sender.Resend(ctx, &r.Call, found, token)
				data := Issued(view)
				data["resendCount"] = view.Resends
				return data, err
			}, err
		},
	})
}
