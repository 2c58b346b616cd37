package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/challenge"
)

const maxIdempotencyKey = 255

// Consume is POST /api/v1/auth/consume-challenge.
func (g *Gateway) Consume() Handler {
	return g.Handler(Route{
		Name:           "consume",
		NamedChallenge: IDInBody,
		Read: func(ctx context.Context, r *Request) (Action, error) {
			f, err := r.Form()
			if err != nil {
				return nil, err
			}
			want := challenge.Expectation{Purpose: Field(f, "purpose", Required, ParsePurpose)}
			// Without the account's phone, anyone could pass a second factor with their own.
			want.Phone = Field(f, "phone", want.Purpose == challenge.Login, r.Phone(true, "")).E164
			want.Subject = Field(f, "subject", want.Purpose.SignedIn(), Filled(UpTo(challenge.MaxSubject)))
			idempotencyKey := Field(f, "idempotencyKey", Optional, Filled(UpTo(maxIdempotencyKey)))
			found, err := g.Find(ctx, r, f)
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

func consumed(id string, c *challenge.Challenge) Object {
	data := Object{
		"challengeId": id, "phone": c.Phone.E164, "purpose": c.Purpose, "subject": nil,
		"verifiedAt": Timestamp(c.Used.At), "consumedAt": Timestamp(c.Consumed.At),
	}
	if c.Subject != "" {
		data["subject"] = c.Subject
	}
	data.Flag("testNumber", c.Test)
	return data
}
