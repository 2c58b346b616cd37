package doctor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	eum "github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2"
	"github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2/types"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/settings"
)

// providerParameters finds the providers that the settings name and the stack has not been given.
func providerParameters(s *settings.Settings, parameters map[string]string) (findings []Finding) {
	for _, need := range []struct{ provider, parameter, fix string }{
		{delivery.AWSSMS, "AwsSms", "Deploy with AwsSms=true."},
		{delivery.AWSNotify, "AwsNotify", "Deploy with AwsNotify=true."},
		{delivery.Webhook, "WebhookSecretArn", "Deploy with WebhookSecretArn."},
	} {
		if value := parameters[need.parameter]; usesProvider(s, need.provider) && (value == "" || value == "false") {
			findings = append(findings, Finding{
				"providers", Problem, need.provider + " is a provider but the stack lacks its parameter, so it refuses every text.", need.fix,
			})
		}
	}
	return findings
}

// notifyBasicDaily is how many texts Notify's basic tier sends in a day.
const notifyBasicDaily = 200

func (d Deployment) notify(ctx context.Context, s *settings.Settings) (findings []Finding) {
	for _, sending := range inUse(s) {
		if !sending.Delivery.Uses(delivery.AWSNotify) {
			continue
		}
		if f := d.notifyFor(ctx, s, sending); !slices.Contains(findings, f) {
			findings = append(findings, f)
		}
	}
	return findings
}

func (d Deployment) notifyFor(ctx context.Context, s *settings.Settings, sending *settings.Sending) Finding {
	const check = "Notify"
	id := sending.Delivery.NotifyConfigurationID
	out, err := eum.NewFromConfig(d.AWS).DescribeNotifyConfigurations(ctx, &eum.DescribeNotifyConfigurationsInput{NotifyConfigurationIds: []string{id}})
	if _, none := errors.AsType[*types.ResourceNotFoundException](err); none || err == nil && len(out.NotifyConfigurations) == 0 {
		return Finding{check, Problem, "There is no configuration " + id + " in " + d.AWS.Region + ".", "Correct external.sms.notify_configuration_id."}
	}
	if err != nil {
		return unchecked(check, "sms-voice:DescribeNotifyConfigurations", err)
	}
	c := out.NotifyConfigurations[0]
	lacking := slices.DeleteFunc(slices.Clone(s.Policy.Countries), func(country string) bool {
		return s.For(country) != sending || len(c.EnabledCountries) == 0 || slices.Contains(c.EnabledCountries, country)
	})
	switch {
	case c.Status != types.NotifyConfigurationStatusActive:
		return Finding{check, Problem, fmt.Sprintf("%s is %s, so it sends nothing.", id, c.Status), "See why in the End User Messaging console."}
	case sending.Delivery.NotifyTemplateID+aws.ToString(c.DefaultTemplateId) == "":
		return Finding{check, Problem, id + " has no default template.", "Set external.sms.notify_template_id."}
	case len(lacking) > 0:
		return Finding{
			check, Problem, id + " does not text " + strings.Join(lacking, ", ") + ".",
			"Enable them in the configuration, or give them another provider in sms.by_country.",
		}
	case c.Tier == types.NotifyConfigurationTierBasic && s.Budget.Daily > notifyBasicDaily && len(sending.Delivery.Providers()) == 1:
		return Finding{
			check, Warning, fmt.Sprintf("%s is on the basic tier, which refuses texts after %d a day, and there is no failover.", id, notifyBasicDaily),
			"Before real traffic, ask for the advanced tier or add a provider.",
		}
	}
	return Finding{check, OK, id + " is active.", ""}
}

// receipts finds the providers whose receipts would not reach the stack.
func (d Deployment) receipts(s *settings.Settings) (findings []Finding) {
	const check = "receipts"
	callback, want := s.Delivery.TwilioCallbackURL, d.Outputs["TwilioCallbackUrl"]
	if d.Parameters["Receipts"] != "true" {
		if callback != "" {
			return []Finding{{check, Warning, "They are off, so Twilio's callbacks are refused.", "Deploy with Receipts=true, or unset external.sms.twilio_callback_url."}}
		}
		return []Finding{{check, Skipped, "They are off.", ""}}
	}
	if usesProvider(s, delivery.Twilio) && callback == "" {
		findings = append(findings, Finding{check, Warning, "Twilio is not asked for them.", "otpctl settings set external.sms.twilio_callback_url " + want})
	}
	if usesProvider(s, delivery.SNS) && d.Parameters["SnsReceipts"] != "true" {
		findings = append(findings, Finding{check, Warning, "The stack does not read SNS's delivery logs.", "Deploy with SnsReceipts=true, as docs/delivery.md says."})
	}
	if findings == nil {
		return []Finding{{check, OK, "They are on.", ""}}
	}
	return findings
}
