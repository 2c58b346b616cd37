package challenge

import (
	"slices"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// keptDeliveries bounds the item's size. It is enough for a send and the default three resends.
const keptDeliveries = 4

// Delivery is one provider's answer to a request to send a message. An earlier release could store an acceptance
// ahead of the message, and that has no MessageID. The JSON names are the storage format.
type Delivery struct {
	Channel   delivery.Channel `json:"ch,omitzero"`
	Provider  string           `json:"via"`
	Result    string           `json:"got"`
	MessageID string           `json:"id,omitempty"`
}

// Providers lists who was asked to send on a channel, oldest first.
func (c *Challenge) Providers(channel delivery.Channel) (names []string) {
	for _, d := range c.Deliveries {
		if d.Channel == channel {
			names = append(names, d.Provider)
		}
	}
	return names
}

// NewestMessage is the answer of the provider that took the newest code's message. It is false unless one is
// known to have, which leaves out a resend under way or abandoned.
func (c *Challenge) NewestMessage() (Delivery, bool) {
	if c.codeInTurn() != nil || c.Unconfirmed {
		return Delivery{}, false
	}
	for _, d := range slices.Backward(c.Deliveries) {
		switch delivery.Result(d.Result) {
		case delivery.Accepted:
			return d, true
		case delivery.Unknown:
			return Delivery{}, false
		}
	}
	return Delivery{}, false
}

func (c *Challenge) addDeliveries(deliveries []Delivery) {
	c.Deliveries = append(c.Deliveries, deliveries...)
	c.Deliveries = c.Deliveries[max(0, len(c.Deliveries)-keptDeliveries):]
}
