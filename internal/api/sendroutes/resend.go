package sendroutes

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/otp/outbound"
)

// Resend is POST /api/v1/auth/resend-otp.
func Resend(g *api.Gateway, sender *outbound.Sender) api.Handler {
	return g.Handler(api.Route{
		Name:           admission.ResendRoute,
		NamedChallenge: api.IDInBody,
		Public:         true,
		Read: func(ctx context.Context, r *api.Request) (api.Action, error) {
			f, err := r.Form()
			if err != nil {
				return nil, err
			}
			token := api.Field(f, "captchaToken", api.Optional, api.UpTo(maxCaptchaToken))
			found, err := g.Find(ctx, r, f)
			return func() (any, error) {
				view, err := sender.Resend(ctx, &r.Call, found, token)
				data := api.Issued(view)
				data["resendCount"] = view.Resends
				return data, err
			}, err
		},
	})
}
