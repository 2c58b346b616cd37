package doctor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	eum "github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2"
	"github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2/types"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
)

const (
	notifyCheck = "Notify"
	// notifyBasicDaily is how many texts Notify's basic tier sends in a day.
	notifyBasicDaily = 200
)

// notify makes no dry run. AWS's reference does not say that Notify's are free, or spare its daily limits.
func (d Deployment) notify(ctx context.Context, s *settings.Settings, now time.Time) (findings []Finding) {
	if !usesProvider(s, delivery.AWSNotify) {
		return nil
	}
	for _, sending := range inUse(s) {
		if sending.Offers(delivery.SMS, delivery.AWSNotify) {
			findings = addNew(findings, d.notifyFor(ctx, s, sending)...)
		}
	}
	return append(findings, d.notifySpend(ctx, now)...)
}

func (d Deployment) notifyFor(ctx context.Context, s *settings.Settings, sending *settings.Sending) []Finding {
	problem := func(detail, fix string) []Finding { return []Finding{{notifyCheck, Problem, detail, fix}} }
	id := sending.Delivery.NotifyConfigurationID
	out, err := eum.NewFromConfig(d.AWS).DescribeNotifyConfigurations(ctx, &eum.DescribeNotifyConfigurationsInput{NotifyConfigurationIds: []string{id}})
	if _, none := errors.AsType[*types.ResourceNotFoundException](err); none || err == nil && len(out.NotifyConfigurations) == 0 {
		return problem("There is no configuration "+id+" in "+d.AWS.Region+".", "Correct external.sms.notify_configuration_id.")
	}
	if err != nil {
		return []Finding{unchecked(notifyCheck, "sms-voice:DescribeNotifyConfigurations", err)}
	}
	c := out.NotifyConfigurations[0]
	switch {
	case c.Status != types.NotifyConfigurationStatusActive:
		return problem(fmt.Sprintf("%s is %s, so it sends nothing.", id, c.Status), "See why in the End User Messaging console.")
	case !slices.Contains(c.EnabledChannels, types.NumberCapabilitySms):
		return problem(id+" does not have the SMS channel.", "Enable it in the End User Messaging console.")
	case sending.Delivery.NotifyTemplateID+aws.ToString(c.DefaultTemplateId) == "":
		return problem(id+" has no default template.", "Set external.sms.notify_template_id.")
	}
	findings := d.notifyCountries(ctx, s, sending, c)
	if c.Tier == types.NotifyConfigurationTierBasic && s.Budget.Daily > notifyBasicDaily && len(sending.Delivery.Providers()) == 1 {
		findings = append(findings, Finding{
			notifyCheck, Warning, fmt.Sprintf("%s is on the basic tier, which refuses texts after %d a day, and there is no failover.", id, notifyBasicDaily),
			"Before real traffic, ask for the advanced tier or add a provider.",
		})
	}
	if findings == nil {
		return []Finding{{notifyCheck, OK, id + " is active, and texts the countries that use it.", ""}}
	}
	return findings
}

// notifyCountries finds the allowed countries that would go through a configuration which cannot text them.
func (d Deployment) notifyCountries(ctx context.Context, s *settings.Settings, sending *settings.Sending, c types.NotifyConfigurationInformation) []Finding {
	reached, err := d.notifyReach(ctx, c)
	if err != nil {
		return []Finding{unchecked(notifyCheck, "sms-voice:ListNotifyCountries", err)}
	}
	lacking := slices.DeleteFunc(phone.Regions(), func(country string) bool {
		return !allows(s, country) || s.For(country) != sending || slices.Contains(reached, country)
	})
	id := sending.Delivery.NotifyConfigurationID
	switch {
	case len(lacking) == 0:
		return nil
	case s.Policy.Countries == nil && sending.Country == "" && len(reached) > 0:
		return []Finding{{
			notifyCheck, Warning, "Every country is allowed, but " + id + " texts only " + strings.Join(reached, ", ") + ".",
			"List your users' countries in sms.allowed_countries.",
		}}
	}
	return []Finding{{
		notifyCheck, Problem, id + " does not text " + strings.Join(lacking, ", ") + ".",
		"Give them another provider in sms.by_country, or enable them in the configuration. Some need the advanced tier, or a pool of your own senders: " +
			"aws pinpoint-sms-voice-v2 list-notify-countries --region " + d.AWS.Region,
	}}
}

// notifyReach lists the countries that a configuration texts. One that enables none by name has all that its tier offers.
func (d Deployment) notifyReach(ctx context.Context, c types.NotifyConfigurationInformation) (countries []string, err error) {
	offered := &eum.ListNotifyCountriesInput{Channels: []types.NumberCapability{types.NumberCapabilitySms}, Tier: c.Tier}
	for pages := eum.NewListNotifyCountriesPaginator(eum.NewFromConfig(d.AWS), offered); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return nil, err
		}
		for _, offer := range page.NotifyCountries {
			country := aws.ToString(offer.IsoCountryCode)
			enabled := len(c.EnabledCountries) == 0 || slices.Contains(c.EnabledCountries, country)
			if enabled && (!offer.CustomerOwnedIdentityRequired || c.PoolId != nil) {
				countries = append(countries, country)
			}
		}
	}
	return countries, nil
}
