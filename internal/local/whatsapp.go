package local

import (
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// templateText stands in for the wording that Meta gives every authentication template.
func templateText(code string) string { return code + " is your verification code." }

// serveWhatsApp answers SendWhatsAppMessage. As at AWS, the event that gives a message's fate has only Meta's id for it.
func (in *Inbox) serveWhatsApp(w http.ResponseWriter, r *http.Request) {
	var call struct{ Message []byte }
	var message struct {
		To       string
		Template struct {
			Components []struct{ Parameters []struct{ Text string } }
		}
	}
	_ = json.NewDecoder(r.Body).Decode(&call) // A bad body names no phone.
	_ = json.Unmarshal(call.Message, &message)
	parts, fate := message.Template.Components, in.Fate()
	if message.To == "" || len(parts) == 0 || len(parts[0].Parameters) == 0 || fate == Refuse {
		w.Header().Set("X-Amzn-Errortype", "InvalidParametersException")
		http.Error(w, `{"message":"The local inbox refused it."}`, http.StatusBadRequest)
		return
	}
	// Meta's errors for an unknown cause, no account, and a user who has stopped a business's messages.
	failure := map[Fate]int{Drop: 131000, NoWhatsApp: 131026, OptOut: 131050}[fate]
	id := in.carry(fate, func(id string) {
		in.report(WhatsAppEvent(id, "wamid."+id, "accepted", 0))
		if failure != 0 {
			in.report(WhatsAppEvent("", "wamid."+id, "failed", failure))
			return
		}
		in.Receive(delivery.WhatsApp, message.To, templateText(parts[0].Parameters[0].Text))
		in.report(WhatsAppEvent("", "wamid."+id, "delivered", 0))
	})
	fmt.Fprint(w, encode(object{"messageId": id})) //nolint:gosec // A UUID.
}

// WhatsAppEvent is one of Meta's statuses, as End User Messaging Social's topic gives it to a function. failure is Meta's error code, or 0.
func WhatsAppEvent(awsID, metaID, status string, failure int) json.RawMessage {
	s := object{"id": metaID, "status": status}
	if failure != 0 {
		s["errors"] = []object{{"code": failure}}
	}
	entry := object{"changes": []object{{"field": "messages", "value": object{"statuses": []object{s}}}}}
	return TopicEvent(encode(object{"messageId": awsID, "whatsAppWebhookEntry": encode(entry)}))
}
