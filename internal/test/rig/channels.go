package rig

import (
	"encoding/json"
	"io"
	"net/http"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/local"
)

const webhookHost = "channels.example"

// AllChannels offers SMS through SNS, and then WhatsApp and calls through a webhook that delivers to the inbox.
var AllChannels = Settings{
	"channels.offered": []string{"sms", "whatsapp", "call"}, "external.sms.webhook_url": "https://" + webhookHost,
	"external.whatsapp.active_provider": "webhook", "external.call.active_provider": "webhook",
}

// WebhookData is what the webhook provider posts of a message.
type WebhookData struct {
	Channel  delivery.Channel
	To, Text string
}

// ReadWebhook gives the zero value for any other body.
func ReadWebhook(body []byte) WebhookData {
	var event struct{ Data WebhookData }
	_ = json.Unmarshal(body, &event)
	return event.Data
}

type webhook struct{ inbox *local.Inbox }

func (h webhook) ServeHTTP(_ http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body) // It is in memory.
	data := ReadWebhook(body)
	h.inbox.Receive(data.Channel, data.To, data.Text)
}
