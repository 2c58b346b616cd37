package app

import (
	"cmp"
	"errors"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/api/receipt"
	"github.com/phone-otp/phone-otp/internal/api/twilioverify"
	"github.com/phone-otp/phone-otp/internal/delivery/receipts"
)

// Send builds the function behind send-otp.
func (a *App) Send() (api.Handler, error) {
	tokens, err := a.tokens()
	return a.Gateway.Send(tokens), cmp.Or(a.addProviders(), err)
}

// Start builds the function behind start-challenge.
func (a *App) Start() (api.Handler, error) { return a.Gateway.Start(), a.addProviders() }

// Resend builds the function behind resend-otp.
func (a *App) Resend() (api.Handler, error) { return a.Gateway.Resend(), a.addProviders() }

// Verify builds the function behind verify-otp.
func (a *App) Verify() (api.Handler, error) { return a.Gateway.Verify(), nil }

// Challenge builds the function behind challenge/{id}.
func (a *App) Challenge() (api.Handler, error) { return a.Gateway.Challenge(), nil }

// Consume builds the function behind consume-challenge.
func (a *App) Consume() (api.Handler, error) { return a.Gateway.Consume(), nil }

// Twilio builds the function that serves Twilio Verify's API.
func (a *App) Twilio() (api.Handler, error) {
	password := a.credential("OTP_TWILIO_VERIFY_SECRET")
	if password == nil {
		return nil, errors.New("neither OTP_TWILIO_VERIFY_SECRET nor OTP_TWILIO_VERIFY_SECRET_ARN is set")
	}
	return twilioverify.API{Gateway: a.Gateway, Password: password}.Handle, a.addProviders()
}

// Receipt builds the function that takes delivery receipts.
func (a *App) Receipt() (receipt.Handler, error) {
	g := a.Gateway
	return receipt.Function{
		Book: receipts.Book{Store: g.Service.Store, Now: a.Now}, Settings: g.Settings, Twilio: a.credential("OTP_TWILIO_SECRET"), Log: g.Log,
	}.Handle, nil
}
