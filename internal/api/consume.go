package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
)

const maxIdempotencyKey = 255

// Consume is POST /api/v1/auth/consume-challenge.
func (g *Gateway) Consume() Handler {
	return g.handler(route{name: "consume", read: func(ctx context.Context, r *request) (job, error) {
		f := r.form()
		want := challenge.Expectation{Purpose: field(f, "purpose", required, parsePurpose)}
		want.Phone = field(f, "phone", want.Purpose.OpensAccount(), r.phone(true, "")).E164
		want.Subject = field(f, "subject", want.Purpose.SignedIn(), filled(upTo(challenge.MaxSubject)))
		idempotencyKey := field(f, "idempotencyKey", optional, filled(upTo(maxIdempotencyKey)))
		id := field(f, "challengeId", required, ParseUUID)
		return job{otp.Target{ID: id}, func(found otp.Found) (object, error) {
			c, err := g.Service.Consume(ctx, &r.Call, found, want, idempotencyKey)
			if err != nil {
				return nil, err
			}
			data := consumed(id, &c)
			data.flag("repeat", c.ConsumedByAnother(r.ID))
			return data, nil
		}}, f.err()
	}})
}

func consumed(id string, c *challenge.Challenge) object {
	data := object{
		"challengeId": id, "phone": c.Phone.E164, "purpose": c.Purpose, "subject": nil, "channel": c.ProvedBy,
		"verifiedAt": Timestamp(c.Used.At), "consumedAt": Timestamp(c.Consumed.At),
	}
	if c.Subject != "" {
		data["subject"] = c.Subject
	}
	data.flag("testNumber", c.Test)
	return data
}
