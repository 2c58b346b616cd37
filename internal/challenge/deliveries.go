package challenge

// keptDeliveries bounds the item's size. It is enough for a send and the default three resends.
const keptDeliveries = 4

// Delivery is one provider's answer to a request to send a text.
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

func (c *Challenge) addDeliveries(deliveries []Delivery) {
	c.Deliveries = append(c.Deliveries, deliveries...)
	c.Deliveries = c.Deliveries[max(0, len(c.Deliveries)-keptDeliveries):]
}
