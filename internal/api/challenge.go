package api

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/delivery"
)

// Challenge is GET /api/v1/auth/challenge/{id}.
func (g *Gateway) Challenge() Handler {
	idInPath := func(r *request) string { return r.event.PathParameters["id"] }
	return g.handler(route{
		name:           admission.ChallengeRoute,
		namedChallenge: idInPath,
		public:         true,
		read: func(ctx context.Context, r *request) (action, error) {
			id, err := parseUUID(idInPath(r))
			if err != nil {
				return nil, validationError{"id " + err.Error()}
			}
			found, err := g.load(ctx, r, id)
			return func() (any, error) {
				view, err := g.Service.Describe(ctx, &r.Call, found)
				data := issued(view)
				data["purpose"], data["status"] = view.Purpose, view.Status
				data.flag("deliveryFailed", view.DeliveryFailure != "")
				data.flag("optedOut", view.DeliveryFailure == delivery.FailedOptedOut)
				return data, err
			}, err
		},
	})
}
