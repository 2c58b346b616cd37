package rig

import (
	"context"
	"encoding/json"
	"net/url"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/must"
)

// CallbackURL is a value for external.sms.twilio_callback_url.
const CallbackURL = "https://otp.example.com/live/api/v1/receipts/twilio"

// ChannelProviders offers WhatsApp through AWS and calls through Twilio, for every purpose.
var ChannelProviders = Settings{
	"channels.offered": delivery.Channels(), "auth.sign_in_channels": delivery.Channels(), "sms.brand": "Acme",
	"external.whatsapp.active_provider": "aws", "external.whatsapp.aws_phone_number_id": "phone-number-id-1",
	"external.whatsapp.template_name": "otp", "external.whatsapp.template_languages": []string{"en", "pt_BR"},
	"external.call.active_provider": "twilio", "external.call.twilio_from": "+12025550100", "external.sms.twilio_callback_url": CallbackURL,
}

// AnswerCalls has each of Twilio's calls answered with the right key, so that its code reaches the inbox.
func (r *Rig) AnswerCalls() {
	r.Cloud.Inbox.OnKeyPress = func(event json.RawMessage) string { return must.Get(r.Receipt(event)).Body }
}

// TakeReceipts turns receipts on.
func (r *Rig) TakeReceipts() {
	r.Vars["OTP_RECEIPTS"] = "true"
	r.Restart()
}

// Receipt gives the receipt function an event.
func (in *Instance) Receipt(event json.RawMessage) (*events.APIGatewayProxyResponse, error) {
	return in.receipt(context.WithValue(context.Background(), callerKey{}, caller{function: "receipt"}), event)
}

// Callback posts a form to the receipt function as Twilio does, and gives the status.
func (in *Instance) Callback(form url.Values, signature string) int {
	response, err := in.Receipt(json.RawMessage(in.rig.encode(events.APIGatewayProxyRequest{
		HTTPMethod: "POST", Body: form.Encode(), Headers: map[string]string{"x-twilio-signature": signature},
	})))
	if err != nil {
		in.rig.t.Fatalf("callback: %v", err)
	}
	return response.StatusCode
}

// TwilioSignature is that of a callback to address.
var TwilioSignature = local.TwilioSignature

// MessageID is that of the last provider which the request asked.
func (r Reply) MessageID() string {
	attempts, _ := r.Line["attempts"].([]any)
	id, _ := attempts[len(attempts)-1].(map[string]any)["messageId"].(string)
	return id
}
