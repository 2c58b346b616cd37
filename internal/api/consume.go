package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/phone"
)

const maxIdempotencyKey = 255

// Consume is POST /api/v1/auth/consume-challenge.
func (g *Gateway) Consume(plans phone.Reader) Handler {
	return g.handler(route{
		name:           "consume",
		namedChallenge: idInBody,
		read: func(ctx context.Context, r *request) (action, error) {
			f, err := r.form()
			if err != nil {
				return nil, err
			}
			want := challenge.Expectation{Purpose: field(f, "purpose", required, purpose)}
			// Without the account's phone, anyone could pass a second factor with their own.
			want.Phone = field(f, "phone", want.Purpose == challenge.Login, r.phone(plans, true, "")).E164
			want.Subject = field(f, "subject", want.Purpose.SignedIn(), filled(upTo(challenge.MaxSubject)))
			idempotencyKey := field(f, "idempotencyKey", optional, filled(upTo(maxIdempotencyKey)))
			found, err := g.find(ctx, r, f)
			return func() (any, error) {
				c, err := g.Service.Consume(ctx, &r.Call, found, want, idempotencyKey)
				if err != nil {
					return nil, err
				}
				return consumed(found.ID, &c), nil
			}, err
		},
	})
}

func consumed(id string, c *challenge.Challenge) object {
	data := object{
		"challengeId": id, "phone": c.Phone.E164, "purpose": c.Purpose, "subject": nil,
		"verifiedAt": Timestamp(c.Used.At), "consumedAt": Timestamp(c.Consumed.At),
	}
	if c.Subject != "" {
		data["subject"] = c.Subject
	}
	data.flag("testNumber", c.Test)
	return data
}
