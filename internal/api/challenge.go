package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// Challenge is GET /api/v1/auth/challenge/{id}.
func (g *Gateway) Challenge() Handler {
	return g.handler(route{"challenge", admission.Looks, func(ctx context.Context, r *request) (job, error) {
		id, err := ParseUUID(r.event.PathParameters["id"])
		if err != nil {
			return job{}, validationError{"id " + err.Error()}
		}
		return job{otp.Target{ID: id, Limit: admission.Looks}, func(found otp.Found) (object, error) {
			view, err := g.Service.Describe(ctx, &r.Call, found)
			data := issued(view)
			data["purpose"], data["status"] = view.Purpose, view.Status
			if view.ConsumeBy != nil {
				data["consumeBy"] = Timestamp(*view.ConsumeBy)
			}
			data.flag("consumed", view.Consumed)
			data.flag("deliveryFailed", view.DeliveryFailure != "")
			data.flag("optedOut", view.DeliveryFailure == delivery.FailedOptedOut)
			return data, err
		}}, nil
	}})
}

// issued is what send, resend and challenge all say of a challenge.
func issued(v otp.View) object {
	data := object{
		"challengeId": v.ID, "expiresAt": Timestamp(v.ExpiresAt), "attemptsRemaining": v.AttemptsRemaining,
		"phoneMask": v.Phone.Mask(), "resendAvailableAt": nil, "channel": v.Channel, "channels": v.Channels,
	}
	data.flag("receiptExpected", v.ReceiptExpected)
	if at := v.ResendAvailableAt; at != nil {
		data["resendAvailableAt"] = Timestamp(*at)
	}
	return data
}
