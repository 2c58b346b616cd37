// Package twilioapi wires the function that serves Twilio Verify's API.
package twilioapi

import (
	"errors"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/api/twilioverify"
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/app/sender"
)

// Route builds the function.
func Route(a *app.App) (api.Handler, error) {
	password := a.Secret("OTP_TWILIO_VERIFY_SECRET")
	if password == nil {
		return nil, errors.New("neither OTP_TWILIO_VERIFY_SECRET nor OTP_TWILIO_VERIFY_SECRET_ARN is set")
	}
	s, err := sender.New(a)
	if err != nil {
		return nil, err
	}
	return twilioverify.API{Gateway: a.Gateway, Sender: s, Password: password}.Handle, nil
}
