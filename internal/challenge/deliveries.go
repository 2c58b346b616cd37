package challenge

import (
	"slices"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// keptDeliveries bounds the item's size. It is enough for a send and the default three resends.
const keptDeliveries = 4

// Delivery is one provider's answer to a request to send a text. An earlier release could store an acceptance
// ahead of the text, and that has no MessageID. The JSON names are the storage format.
type Delivery struct {
	Provider  string `json:"via"`
	Result    string `json:"got"`
	MessageID string `json:"id,omitempty"`
}

// Providers lists who was asked to send, oldest first.
func (c *Challenge) Providers() []string {
	names := make([]string, len(c.Deliveries))
	for i, d := range c.Deliveries {
		names[i] = d.Provider
	}
	return names
}

// NewestText is the answer of the provider that took the newest code's text. It is false unless one is
// known to have, which leaves out a resend under way or abandoned.
func (c *Challenge) NewestText() (Delivery, bool) {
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
