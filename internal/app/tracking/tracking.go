// Package tracking wires delivery receipts into the functions that expect or read them, so that verify
// and consume do not link them.
package tracking

import (
	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/delivery/receipts"
)

// Enable gives the service its receipts, if the deployment takes them.
func Enable(a *app.App) {
	if service := a.Gateway.Service; a.Getenv("OTP_RECEIPTS") == "true" {
		service.Receipts = receipts.Book{Store: service.Store, Now: a.Now}
	}
}

// ChallengeRoute builds the challenge route.
func ChallengeRoute(a *app.App) (api.Handler, error) {
	Enable(a)
	return a.Gateway.Challenge(), nil
}
