package api

import (
	"context"
	"errors"
	"net/netip"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// Start is POST /api/v1/auth/start-challenge.
func (g *Gateway) Start(sender Sender, in SendReaders) Handler {
	return g.handler(route{
		name: "start",
		read: func(ctx context.Context, r *request) (action, error) {
			f, err := r.form()
			if err != nil {
				return nil, err
			}
			req, key := r.sendFields(f, in)
			req.Subject = field(f, "subject", req.Purpose.SignedIn(), filled(upTo(challenge.MaxSubject)))
			r.Client = field(f, "clientIp", optional, ParseClient)
			return func() (any, error) {
				view, err := g.start(ctx, &r.Call, sender, req, key)
				return issued(view), err
			}, f.err()
		},
	})
}

func (g *Gateway) start(ctx context.Context, call *otp.Call, sender Sender, req otp.SendRequest, key string) (otp.View, error) {
	client, err := g.Service.Gate.FindNamedClient(ctx, call, admission.SendRoute)
	if err != nil {
		return otp.View{}, err
	}
	if key != "" {
		return sender.SendOnce(ctx, call, req, key, client)
	}
	if err := g.Service.Gate.AdmitClient(ctx, call, client); err != nil {
		return otp.View{}, err
	}
	return sender.Send(ctx, call, req)
}

// ParseClient reads the address that a backend gives for its user. It takes "" for none.
func ParseClient(s string) (netip.Addr, error) {
	address, err := netip.ParseAddr(s)
	if err != nil && s != "" {
		return netip.Addr{}, errors.New("must be one IPv4 or IPv6 address, with no port")
	}
	return address, nil
}
