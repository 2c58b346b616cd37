package settings

import (
	"errors"
	"fmt"
	"slices"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
)

// Channels lists those that a challenge with this country and purpose may use, in the country's order.
func (s *Settings) Channels(country string, purpose challenge.Purpose) []delivery.Channel {
	return slices.DeleteFunc(slices.Clone(s.For(country).Offered), func(c delivery.Channel) bool {
		return purpose.OpensAccount() && !slices.Contains(s.SignInChannels, c)
	})
}

var channel = oneOf(delivery.Channels()...)

func channels(raw []byte) ([]delivery.Channel, error) {
	all, err := list(channel)(raw)
	if err == nil && (len(all) == 0 || len(slices.Compact(slices.Sorted(slices.Values(all)))) < len(all)) {
		return nil, errors.New("must name one channel or more, each once")
	}
	return all, err
}

const metaLanguage, metaLanguageForm = `[a-z]{2,3}(_[A-Z]{2})?`, "one of Meta's language codes, such as en or pt_BR"

// contentSIDs reads Twilio's templates, by language.
func contentSIDs(raw []byte) (map[string]string, error) {
	sids, err := object(matching(`HX[0-9a-fA-F]{32}`, "a Content SID, which is HX and 32 hex digits"))(raw)
	for language := range sids {
		if _, bad := matching(metaLanguage, metaLanguageForm)(encode(language)); bad != nil {
			return nil, fmt.Errorf("%.60q is not %s", language, metaLanguageForm)
		}
	}
	return sids, err
}

// channelKeys lists the settings that offer the channels, and set up those other than SMS.
func (s *Sending) channelKeys() []key {
	w, call := &s.Delivery.WhatsApp, &s.Delivery.Call
	return []key{
		{"channels.offered", `["sms"]`, into(&s.Offered, channels)},

		{"external.whatsapp.active_provider", `""`, into(&w.Active, optional(oneOf(delivery.AWS, delivery.Twilio, delivery.Webhook)))},
		{
			"external.whatsapp.aws_phone_number_id", `""`,
			into(&w.AWSPhoneNumberID, optional(matching(`phone-number-id-\w{1,80}`, "AWS's id for the number, which starts with phone-number-id-"))),
		},
		{"external.whatsapp.meta_api_version", `"v23.0"`, into(&w.MetaAPIVersion, matching(`v\d{1,3}\.\d`, "a version such as v23.0"))},
		{"external.whatsapp.template_name", `""`, into(&w.TemplateName, optional(matching(`[a-z0-9_]{1,512}`, "small letters, digits or _")))},
		{"external.whatsapp.template_languages", `[]`, into(&w.TemplateLanguages, list(matching(metaLanguage, metaLanguageForm)))},
		{
			"external.whatsapp.twilio_from", `""`,
			into(&w.TwilioFrom, optional(matching(`\+\d{5,15}|MG[0-9a-fA-F]{32}`, "a number with its plus and no prefix, or a Messaging Service SID"))),
		},
		{"external.whatsapp.twilio_content_sids", `{}`, into(&w.TwilioContentSIDs, contentSIDs)},

		{"external.call.active_provider", `""`, into(&call.Active, optional(oneOf(delivery.Twilio, delivery.Webhook)))},
		{"external.call.twilio_from", `""`, into(&call.TwilioFrom, optional(matching(`\+\d{5,15}`, "a number with its plus")))},
	}
}

// Offers reports whether users may choose a channel, and it goes through this provider.
func (s *Sending) Offers(c delivery.Channel, provider string) bool {
	return slices.Contains(s.Offered, c) && slices.Contains(s.Delivery.ProvidersOf(c), provider)
}

// channelConflicts finds the channels that are offered but could not send.
func (s *Sending) channelConflicts() (problems []error) {
	for _, c := range s.Offered {
		if s.Offers(c, "") {
			problems = append(problems, fmt.Errorf("external.%s.active_provider: must be set to offer %[1]s", c))
		}
	}
	d, w := s.Delivery, s.Delivery.WhatsApp
	for _, need := range []struct {
		channel       delivery.Channel
		provider, key string
		missing       bool
	}{
		{delivery.WhatsApp, delivery.AWS, "external.whatsapp.aws_phone_number_id", w.AWSPhoneNumberID == ""},
		{delivery.WhatsApp, delivery.AWS, "external.whatsapp.template_name", w.TemplateName == ""},
		{delivery.WhatsApp, delivery.AWS, "external.whatsapp.template_languages", len(w.TemplateLanguages) == 0},
		{delivery.WhatsApp, delivery.Twilio, "external.whatsapp.twilio_from", w.TwilioFrom == ""},
		{delivery.WhatsApp, delivery.Twilio, "external.whatsapp.twilio_content_sids", len(w.TwilioContentSIDs) == 0},
		{delivery.WhatsApp, delivery.Webhook, "external.sms.webhook_url", d.WebhookURL == ""},
		{delivery.Call, delivery.Twilio, "external.call.twilio_from", d.Call.TwilioFrom == ""},
		{delivery.Call, delivery.Twilio, "external.sms.twilio_callback_url", d.TwilioCallbackURL == ""},
		// The call says who is calling.
		{delivery.Call, delivery.Twilio, "sms.brand", s.Style.Brand == ""},
		{delivery.Call, delivery.Webhook, "external.sms.webhook_url", d.WebhookURL == ""},
	} {
		if need.missing && s.Offers(need.channel, need.provider) {
			problems = append(problems, fmt.Errorf("%s: must be set to offer %s through %s", need.key, need.channel, need.provider))
		}
	}
	return problems
}
