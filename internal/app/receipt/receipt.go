// Package receipt wires the receipt function.
package receipt

import (
	"context"
	"encoding/json"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/delivery/receipts"
	"github.com/phone-otp/phone-otp/internal/delivery/receipts/intake"
)

// Handler takes any of the function's events. Only a callback gets a response.
type Handler func(context.Context, json.RawMessage) (*events.APIGatewayProxyResponse, error)

// New builds the function.
func New(a *app.App) (Handler, error) {
	g := a.Gateway
	return intake.Function{
		Book: receipts.Book{Store: g.Service.Store, Now: a.Now}, Settings: g.Settings, Twilio: a.Secret("OTP_TWILIO_SECRET"), Log: g.Log,
	}.Handle, nil
}
