// Package awswhatsapp sends WhatsApp authentication templates through AWS End User Messaging Social.
package awswhatsapp

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
)

// SendPath is that of the operation SendWhatsAppMessage.
const SendPath = "/v1/whatsapp/send"

// Provider is a delivery.Provider. AWS accepts a message before Meta has seen it, so only a receipt tells
// of a number that has no WhatsApp, or of a template that is missing.
type Provider struct{ Client Client }

type object = map[string]any

// Send implements delivery.Provider.
func (p Provider) Send(ctx context.Context, cfg delivery.Config, m delivery.Message) delivery.Answer {
	w := cfg.WhatsApp
	// It holds only strings, and bytes, which go in base64.
	body, _ := json.Marshal(object{"originationPhoneNumberId": w.AWSPhoneNumberID, "metaApiVersion": w.MetaAPIVersion, "message": forMeta(w, m)})
	ctx, connection := delivery.Watch(ctx)
	var out struct{ MessageID string }
	switch err := p.Client.Do(ctx, http.MethodPost, SendPath, body, &out); {
	case errors.Is(err, errNotAsked):
		return delivery.Answer{Result: delivery.Refused, Cause: "request_not_made"}
	case err != nil:
		return connection.AWSFailure(err)
	}
	return delivery.AcceptedAs(out.MessageID)
}

// forMeta gives the code twice: for the text, and for the button that copies it.
func forMeta(w delivery.WhatsAppConfig, m delivery.Message) []byte {
	code := []object{{"type": "text", "text": m.Code}}
	body, _ := json.Marshal(object{
		// Without its plus, Meta would take the number for one in the sender's country.
		"messaging_product": "whatsapp", "recipient_type": "individual", "to": m.To, "type": "template",
		"template": object{
			"name": w.TemplateName, "language": object{"code": message.TemplateLanguage(w.TemplateLanguages, m.Language, m.Country)},
			"components": []object{{"type": "body", "parameters": code}, {"type": "button", "sub_type": "url", "index": "0", "parameters": code}},
		},
	})
	return body
}
