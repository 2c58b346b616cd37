package settings

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
)

// Sending is how codes are sent: by which channels and providers, and in what words. It can differ by country.
type Sending struct {
	// Country is the key in sms.by_country, or "" for all other countries.
	Country string
	// Offered holds the channels that users may choose, in order.
	Offered  []delivery.Channel
	Style    message.Options
	Delivery delivery.Config
}

// For is the Sending of a text to this country.
func (s *Settings) For(country string) *Sending {
	if own, ok := s.byCountry[country]; ok {
		return own
	}
	return &s.Sending
}

// Sendings lists the general Sending, and then each country's own.
func (s *Settings) Sendings() []*Sending {
	all := []*Sending{&s.Sending}
	for _, country := range slices.Sorted(maps.Keys(s.byCountry)) {
		all = append(all, s.byCountry[country])
	}
	return all
}

var errVaryingText = errors.New(`sms.india_template_id: carriers drop a text that differs from the registered one, ` +
	`so sms.templates must hold that wording under "*", and no other`)

// resolveCountries lays each entry of sms.by_country over the general settings.
func (s *Settings) resolveCountries() (problems []error) {
	s.byCountry = map[string]*Sending{}
	for _, country := range slices.Sorted(maps.Keys(s.countryValues)) {
		own := s.Sending
		own.Country = country
		for _, err := range own.override(s.countryValues[country]) {
			if err != nil {
				problems = append(problems, fmt.Errorf("sms.by_country: %s: %w", country, err))
			}
		}
		s.byCountry[country] = &own
	}
	return problems
}

func (s *Sending) override(values Values) []error {
	if problems := apply(s.keys(), values, "%.60q is not a channel, provider, sender or text setting"); problems != nil {
		return problems
	}
	problems := s.conflicts()
	switch {
	case s.Country == "IN" && s.textCanVary():
		problems = append(problems, errVaryingText)
	case s.Country != "IN" && (values["sms.india_entity_id"] != nil || values["sms.india_template_id"] != nil):
		problems = append(problems, errors.New("sms.india_entity_id and sms.india_template_id are sent only to IN"))
	}
	return problems
}

func (s *Sending) textCanVary() bool {
	return s.Delivery.IndiaTemplateID != "" && !s.Style.OneWording()
}

func (s *Sending) conflicts() []error {
	d, problems := s.Delivery, append(s.channelConflicts(), s.Style.Check())
	for _, need := range []struct{ provider, key, value string }{
		{delivery.SNSSecondary, "external.sms.sns_secondary_region", d.SecondaryRegion},
		{delivery.AWSNotify, "external.sms.notify_configuration_id", d.NotifyConfigurationID},
		{delivery.Twilio, "external.sms.twilio_from", d.TwilioFrom},
		{delivery.Webhook, "external.sms.webhook_url", d.WebhookURL},
	} {
		if d.Uses(need.provider) && need.value == "" {
			problems = append(problems, fmt.Errorf("%s: must be set to use %s", need.key, need.provider))
		}
	}
	return problems
}

// Warnings lists what is allowed in the texts but is probably not meant.
func (s *Settings) Warnings() []string {
	general := s.Style.Warnings()
	warnings := slices.Clone(general)
	for _, own := range s.Sendings()[1:] {
		for _, warning := range own.Style.Warnings() {
			if !slices.Contains(general, warning) {
				warnings = append(warnings, "For "+own.Country+", "+warning)
			}
		}
	}
	// Under sms.by_country this is an error. The first release allowed it outside, and such a stack must still start.
	if s.For("IN").textCanVary() {
		warnings = append(warnings, errVaryingText.Error()+". Put both under IN in sms.by_country.")
	}
	return warnings
}
