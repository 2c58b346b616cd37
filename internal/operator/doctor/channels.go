package doctor

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/settings"
)

// channels finds the settings that leave an offered channel, or a sign-in, with no way to succeed.
func channels(s *settings.Settings, parameters map[string]string) (findings []Finding) {
	const check = "channels"
	for _, sending := range inUse(s) {
		if len(s.Channels(sending.Country, challenge.Login)) == 0 {
			findings = append(findings, Finding{
				check, Problem, fmt.Sprintf("In %s, login-2fa and sign-in have no channel: %v is offered, and they may use only %v.",
					cmp.Or(sending.Country, "the countries that sms.by_country leaves out"), sending.Offered, s.SignInChannels),
				"Add one of those to channels.offered, or weigh the risks in docs/channels.md and add to auth.sign_in_channels.",
			})
		}
	}
	for _, c := range []delivery.Channel{delivery.WhatsApp, delivery.Call} {
		if len(offering(s, c)) > 0 && s.Budget.Of(c) == 0 {
			findings = append(findings, Finding{check, Problem, fmt.Sprintf("%s is offered, but its daily budget is 0.", c), fmt.Sprintf("Raise %s.daily_budget.", c)})
		}
	}
	for _, c := range delivery.Channels() {
		if parameters["CognitoUserPoolId"] != "" && len(offering(s, c)) > 0 && !slices.Contains(s.SignInChannels, c) {
			findings = append(findings, Finding{
				check, Problem, fmt.Sprintf("Users who sign up are offered %s, but Cognito's sign-up then refuses them.", c),
				"Weigh the risks in docs/channels.md and add it to auth.sign_in_channels, or take it out of channels.offered.",
			})
		}
	}
	return findings
}

// channelProviders examines each provider of WhatsApp and of calls. Those of SMS have checks of their own.
func (d Deployment) channelProviders(ctx context.Context, s *settings.Settings) (findings []Finding) {
	for _, c := range []delivery.Channel{delivery.WhatsApp, delivery.Call} {
		for _, sending := range offering(s, c) {
			switch sending.Delivery.ProvidersOf(c)[0] {
			case delivery.AWS:
				findings = addNew(findings, d.awsWhatsApp(ctx, sending.Delivery.WhatsApp)...)
			case delivery.Twilio:
				findings = addNew(findings, d.twilioChannel(c, s.Delivery.TwilioCallbackURL))
			case delivery.Webhook:
				findings = addNew(findings, d.webhookChannel(c))
			}
		}
	}
	return findings
}

// withoutReceipts says what becomes of a channel whose provider cannot report back.
var withoutReceipts = map[delivery.Channel]string{
	delivery.WhatsApp: "so nothing tells a user without WhatsApp that no code is coming.",
	delivery.Call:     "so no call can take its key press and give the code.",
}

func (d Deployment) twilioChannel(c delivery.Channel, callback string) Finding {
	check, want := string(c), d.Outputs["TwilioCallbackUrl"]
	setCallback := "otpctl settings set external.sms.twilio_callback_url " + want
	ours := []string{want, "https://" + d.Parameters["DomainName"] + strings.TrimPrefix(want, d.Outputs["ApiUrl"])}
	switch path, _, _ := strings.Cut(strings.ReplaceAll(callback, "#", "?"), "?"); {
	case d.Parameters["TwilioSecretArn"] == "":
		return Finding{check, Problem, "Twilio is its provider but has no credentials, so every code is refused.", "Deploy with TwilioSecretArn."}
	case d.Parameters["Receipts"] != "true":
		return Finding{check, Problem, "Receipts are off, " + withoutReceipts[c], "Deploy with Receipts=true."}
	case callback == "":
		return Finding{check, Problem, "Twilio is not asked for receipts, " + withoutReceipts[c], setCallback}
	case !slices.Contains(ours, path):
		return Finding{check, Warning, "Twilio's callbacks go to " + path + ", which is not this stack's own address.", "Unless that is a proxy for it: " + setCallback}
	}
	return Finding{check, OK, "The stack is set up for Twilio. doctor does not look at the account, nor at the secret, which needs its authToken.", ""}
}

func (d Deployment) webhookChannel(c delivery.Channel) Finding {
	if d.Parameters["WebhookSecretArn"] == "" {
		return Finding{string(c), Problem, "The webhook is its provider but has no secret, so every code is refused.", "Deploy with WebhookSecretArn."}
	}
	return Finding{string(c), OK, "The stack is set up for the webhook, which has no receipts. doctor does not look behind it.", ""}
}
