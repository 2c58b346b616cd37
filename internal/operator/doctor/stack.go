package doctor

import (
	"context"
	"fmt"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/settings"
)

// secrets holds the settings against the template's parameters. It reads no secret.
func (d Deployment) secrets(s *settings.Settings) (findings []Finding) {
	add := func(status Status, detail, fix string) {
		findings = append(findings, Finding{"secrets", status, detail, fix})
	}
	// The local server stands in for Twilio.
	if usesProvider(s, delivery.Twilio) && !d.Local && d.Parameters["TwilioSecretArn"] == "" {
		add(Problem, "Twilio is a provider but has no credentials, so it refuses every text.",
			"Deploy with TwilioSecretArn, or take twilio out of external.sms.active_provider and external.sms.failover.")
	}
	switch wanted, given := len(s.Captcha.Hostnames) > 0, d.Parameters["TurnstileSecretArn"] != ""; {
	case wanted && !given:
		add(Problem, "guard.captcha_hostnames is set but Turnstile has no secret, so no captcha is ever asked for.",
			"Deploy with TurnstileSecretArn, or unset guard.captcha_hostnames and guard.captcha_always.")
	case given && !wanted:
		add(Warning, "Turnstile has a secret but no host names, so no captcha is ever asked for.",
			"List your pages' hosts in guard.captcha_hostnames.")
	}
	if findings == nil {
		add(OK, "No setting lacks its secret's parameter.", "")
	}
	return findings
}

func tokens(parameters map[string]string) Finding {
	const check = "signed-in purposes"
	has := func(name string) bool { return parameters[name] != "" }
	switch {
	case has("JwtSecretArn") && has("JwtJwksUrl"):
		return Finding{check, Problem, "The send function cannot start with both JwtSecretArn and JwtJwksUrl.", "Deploy with one of them."}
	case has("JwtSecretArn"), has("JwtIssuer") && has("JwtAudience"):
		return Finding{check, OK, "The parameters for checking tokens are set.", ""}
	case has("JwtIssuer"), has("JwtAudience"), has("JwtJwksUrl"):
		return Finding{check, Problem, "The send function cannot start without both JwtIssuer and JwtAudience.", "Deploy with both."}
	}
	return Finding{check, Skipped, "No issuer or secret is set, so verify-phone-profile and 2fa-setup are refused.", ""}
}

func (d Deployment) timeToLive(ctx context.Context) Finding {
	const check = "table TTL"
	table := d.Outputs["TableName"]
	out, err := dynamodb.NewFromConfig(d.AWS).DescribeTimeToLive(ctx, &dynamodb.DescribeTimeToLiveInput{TableName: &table})
	if err != nil {
		return unchecked(check, "dynamodb:DescribeTimeToLive", err)
	}
	fix := fmt.Sprintf("aws dynamodb update-time-to-live --region %s --table-name %s "+
		"--time-to-live-specification Enabled=true,AttributeName=ttl", d.AWS.Region, table)
	switch ttl := out.TimeToLiveDescription; {
	case ttl == nil, ttl.TimeToLiveStatus != types.TimeToLiveStatusEnabled && ttl.TimeToLiveStatus != types.TimeToLiveStatusEnabling:
		return Finding{check, Problem, "TTL is off, so challenges and their phone numbers are kept for good.", fix}
	case aws.ToString(ttl.AttributeName) != "ttl":
		return Finding{check, Problem, "TTL follows another attribute than ttl, so nothing is deleted.", "Turn it off, and then: " + fix}
	}
	return Finding{check, OK, "Expired items are deleted.", ""}
}
