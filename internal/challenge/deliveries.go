package challenge

import (
	"slices"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// keptDeliveries bounds the item's size. It is enough for a send and the default three resends.
const keptDeliveries = 4

// Delivery is one provider's answer to a request to send a text.
type Delivery struct {
	Provider  string `json:"via"`
	Result    string `json:"got"`
	MessageID string `json:"id,omitempty"`
}

// Presume notes, before the first text, that this provider will take it. It nearly always does, which
// spares a write afterwards.
func (c *Challenge) Presume(provider string) {
	c.Deliveries = []Delivery{{Provider: provider, Result: string(delivery.Accepted)}}
}

// Presumed reports whether d is from Presume. A real acceptance has a message id.
func (d Delivery) Presumed() bool { return d.Result == string(delivery.Accepted) && d.MessageID == "" }

// testProvider names the one Delivery of a test number's challenge, which stands in for its text.
const testProvider = "test_number"

// MarkTest makes c a test number's challenge. The digest of that number's code is kept as a Delivery
// and not in a field of its own, which the first release would drop when it rewrote the item.
func (c *Challenge) MarkTest(codeDigest string) {
	c.Test, c.Deliveries = true, []Delivery{{Provider: testProvider, Result: "not_texted", MessageID: codeDigest}}
}

// TestCodeDigest is what MarkTest was given, or "" for a challenge that the first release started.
func (c *Challenge) TestCodeDigest() string {
	if len(c.Deliveries) > 0 && c.Deliveries[0].Provider == testProvider {
		return c.Deliveries[0].MessageID
	}
	return ""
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
	if c.offered() != nil || c.PreviousStands {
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
