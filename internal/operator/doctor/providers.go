package doctor

import (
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
