package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/otp/outbound"
)

// Start is POST /api/v1/auth/start-challenge.
func Start(g *Gateway, sender *outbound.Sender) Handler {
	return g.Handler(Route{
		Name: "start",
		Read: func(ctx context.Context, r *Request) (Action, error) {
			f, err := r.Form()
			if err != nil {
				return nil, err
			}
			req, key := sendFields(r, f)
			req.Subject = Field(f, "subject", req.Purpose.SignedIn(), Filled(UpTo(challenge.MaxSubject)))
			r.Client = Field(f, "clientIp", Optional, ParseClient)
			return func() (any, error) {
				view, err := start(ctx, &r.Call, sender, req, key)
				return Issued(view), err
			}, f.Err()
		},
	})
}

func start(ctx context.Context, call *otp.Call, sender *outbound.Sender, req otp.SendRequest, key string) (otp.View, error) {
	client, err := sender.Gate.FindNamedClient(ctx, call, admission.SendRoute)
	if err != nil {
		return otp.View{}, err
	}
	if key != "" {
		return sender.SendOnce(ctx, call, req, key, client)
	}
	if err := sender.Gate.AdmitClient(ctx, call, client); err != nil {
		return otp.View{}, err
	}
	return sender.Send(ctx, call, req)
}
