package twilio

import (
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
)

func smsForm(cfg delivery.Config, m delivery.Message) url.Values {
	values := messageForm("", cfg.TwilioFrom, m)
	values.Set("Body", m.Text)
	return values
}

// whatsAppForm has no Body, which WhatsApp would refuse. At Twilio each language is a template of its own.
func whatsAppForm(w delivery.WhatsAppConfig, m delivery.Message) url.Values {
	values := messageForm("whatsapp:", w.TwilioFrom, m)
	language := message.TemplateLanguage(slices.Sorted(maps.Keys(w.TwilioContentSIDs)), m.Language, m.Country)
	values.Set("ContentSid", w.TwilioContentSIDs[language])
	values.Set("ContentVariables", `{"1":"`+m.Code+`"}`)
	return values
}

// messageForm puts prefix before both numbers, which is how Twilio tells a message's channel.
func messageForm(prefix, from string, m delivery.Message) url.Values {
	// Twilio would otherwise keep trying for ten hours, long after the code has died.
	validity := max(int(m.Lifetime.Seconds()), 5)
	values := url.Values{"To": {prefix + m.To}, "ValidityPeriod": {strconv.Itoa(validity)}}
	if len(from) == 34 && strings.HasPrefix(from, "MG") {
		values.Set("MessagingServiceSid", from)
	} else {
		values.Set("From", prefix+from)
	}
	return values
}
