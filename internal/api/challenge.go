package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// Challenge is GET /api/v1/auth/challenge/{id}.
func (g *Gateway) Challenge() Handler {
	idInPath := func(r *Request) string { return r.event.PathParameters["id"] }
	return g.Handler(Route{
		Name:           admission.ChallengeRoute,
		NamedChallenge: idInPath,
		Public:         true,
		Read: func(ctx context.Context, r *Request) (Action, error) {
			id, err := ParseUUID(idInPath(r))
			if err != nil {
				return nil, validationError{"id " + err.Error()}
			}
			found, err := g.load(ctx, r, id)
			return func() (any, error) {
				view, err := g.Service.Describe(ctx, &r.Call, found)
				data := Issued(view)
				data["purpose"], data["status"] = view.Purpose, view.Status
				data.Flag("deliveryFailed", view.DeliveryFailure != "")
				data.Flag("optedOut", view.DeliveryFailure == delivery.FailedOptedOut)
				return data, err
			}, err
		},
	})
}

// Issued is what send, resend and challenge all say of a challenge.
func Issued(v otp.View) Object {
	data := Object{
		"challengeId": v.ID, "expiresAt": Timestamp(v.ExpiresAt), "attemptsRemaining": v.AttemptsRemaining,
		"phoneMask": v.Phone.Mask(), "resendAvailableAt": nil,
	}
	data.Flag("receiptExpected", v.ReceiptExpected)
	if at := v.ResendAvailableAt; at != nil {
		data["resendAvailableAt"] = Timestamp(*at)
	}
	return data
}
