package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// Start is POST /api/v1/auth/start-challenge.
func (g *Gateway) Start() Handler {
	return g.handler(route{name: "start", read: func(ctx context.Context, r *request) (job, error) {
		f := r.form()
		req, key := sendFields(r, f)
		req.Subject = field(f, "subject", req.Purpose.SignedIn(), filled(upTo(challenge.MaxSubject)))
		r.Client = field(f, "clientIp", optional, ParseClient)
		if err := f.err(); err != nil {
			return job{}, err
		}
		target, err := g.Service.NewTarget(ctx, &r.Call, req, key)
		return job{target, func(found otp.Found) (object, error) {
			view, err := g.Service.Send(ctx, &r.Call, found, req)
			return issued(view), err
		}}, err
	}})
}
