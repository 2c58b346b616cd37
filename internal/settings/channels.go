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

// channelKeys lists the settings that offer the channels, and set up those other than SMS.
func (s *Sending) channelKeys() []key {
	return []key{
		{"channels.offered", `["sms"]`, into(&s.Offered, channels)},
		{"external.whatsapp.active_provider", `""`, into(&s.Delivery.WhatsApp.Active, optional(oneOf(delivery.AWS, delivery.Twilio, delivery.Webhook)))},
		{"external.call.active_provider", `""`, into(&s.Delivery.Call.Active, optional(oneOf(delivery.Twilio, delivery.Webhook)))},
	}
}

// channelConflicts finds the channels that are offered but could not send.
func (s *Sending) channelConflicts() (problems []error) {
	for _, c := range s.Offered {
		switch provider := s.Delivery.ProvidersOf(c)[0]; {
		case c == delivery.SMS:
		case provider == "":
			problems = append(problems, fmt.Errorf("external.%s.active_provider: must be set to offer %[1]s", c))
		case provider == delivery.Webhook && s.Delivery.WebhookURL == "":
			problems = append(problems, fmt.Errorf("external.sms.webhook_url: must be set to offer %s through webhook", c))
		}
	}
	return problems
}
