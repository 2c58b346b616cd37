// Package start wires the start route.
package start

import (
	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/api/sendroutes"
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/app/sender"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
	"github.com/phone-otp/phone-otp/internal/phone/plan"
)

// Route builds the start route.
func Route(a *app.App) (api.Handler, error) {
	s, err := sender.New(a)
	if err != nil {
		return nil, err
	}
	return sendroutes.Start(a.Gateway, s, sendroutes.Readers{Phones: plan.Reader{}, Language: message.Choose}), nil
}
