package otp

import (
	"cmp"
	"slices"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
)

// Auto asks for the country's first channel that is not a call.
const Auto delivery.Channel = "auto"

// chooseChannel never falls back on another than the one asked for. WhatsApp needs the user's consent, and
// falling back on SMS would let bots reach that by way of numbers that have no WhatsApp.
func chooseChannel(asked delivery.Channel, c *challenge.Challenge, allowed []delivery.Channel) delivery.Channel {
	if asked != Auto {
		return cmp.Or(asked, c.Current().Channel, delivery.SMS)
	}
	if i := slices.IndexFunc(allowed, func(channel delivery.Channel) bool { return channel != delivery.Call }); i >= 0 {
		return allowed[i]
	}
	// Screening refuses it, as it is not among those allowed.
	return delivery.SMS
}

// SendError is why Send failed, with the other channels that the request might have named. Those depend only
// on the settings, the country and the purpose, so they tell a bot nothing of why it was refused.
type SendError struct {
	Cause         error
	OtherChannels []delivery.Channel
}

func (e SendError) Error() string { return e.Cause.Error() }
func (e SendError) Unwrap() error { return e.Cause }
