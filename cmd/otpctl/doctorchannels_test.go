package main

import (
	"strings"
	"testing"
)

const (
	viaAWS = `"external.whatsapp.active_provider":"aws","external.whatsapp.aws_phone_number_id":"phone-number-id-1",` +
		`"external.whatsapp.template_name":"otp","external.whatsapp.template_languages":["en","pt_BR"]`
	viaTwilio = `"external.whatsapp.active_provider":"twilio","external.whatsapp.twilio_from":"+12025550100",` +
		`"external.whatsapp.twilio_content_sids":{"en":"HX00000000000000000000000000000000"}`
	viaWebhook   = `"external.whatsapp.active_provider":"webhook","external.sms.webhook_url":"https://a.example"`
	onlyWhatsApp = `"channels.offered":["whatsapp"],"auth.sign_in_channels":["whatsapp"],`
	twilioCalls  = `"channels.offered":["call"],"auth.sign_in_channels":["call"],"sms.brand":"Acme","external.call.active_provider":"twilio",` +
		`"external.call.twilio_from":"+12025550100","external.sms.twilio_callback_url":"` + callbackURL + `#rc=2"`

	// The templates come in two pages.
	numberDetails, accountDetails = "/v1/whatsapp/waba/phone/details?id=phone-number-id-1", "/v1/whatsapp/waba/details?id=waba-1"
	firstTemplates, lastTemplates = "/v1/whatsapp/template/list?id=waba-1", "/v1/whatsapp/template/list?id=waba-1&nextToken=more"
	approved                      = `"templates":[{"templateName":"otp","templateLanguage":"pt_BR","templateStatus":"APPROVED","templateCategory":"AUTHENTICATION"}]`
)

var (
	whatsAppOn, twilioOn, webhookOn = pairs{"AwsWhatsApp": "true", "Receipts": "true"}, pairs{"TwilioSecretArn": "arn", "Receipts": "true"}, pairs{"WebhookSecretArn": "arn"}

	linked = pairs{
		numberDetails:  `{"linkedWhatsAppBusinessAccountId":"waba-1"}`,
		accountDetails: `{"account":{"eventDestinations":[{"eventDestinationArn":"arn:topic"}]}}`,
		firstTemplates: `{"nextToken":"more",` + strings.Replace(approved, "pt_BR", "en", 1) + `}`,
		lastTemplates:  `{` + approved + `}`,
	}
	cannotText = pairs{"GetSMSSandboxAccountStatus": inSandbox, "DescribePhoneNumbers": "{}", "SendTextMessage": notFound}
)

func portuguese(from, to string) pairs {
	return with(linked, lastTemplates, strings.Replace(linked[lastTemplates], from, to, 1))
}

var channelCases = map[string]doctorCase{
	"WhatsApp through AWS":  {stored: onlyWhatsApp + viaAWS, parameters: whatsAppOn, answers: linked},
	"with no grant":         {stored: onlyWhatsApp + viaAWS, want: "problem whatsapp|AwsWhatsApp=true"},
	"with no receipts":      {stored: onlyWhatsApp + viaAWS, parameters: pairs{"AwsWhatsApp": "true"}, answers: linked, want: "problem whatsapp|Receipts=true"},
	"with events elsewhere": {stored: onlyWhatsApp + viaAWS, parameters: whatsAppOn, answers: with(linked, accountDetails, "{}"), want: "problem whatsapp|--id waba-1|eventDestinationArn=arn:topic"},
	"with no such number":   {stored: onlyWhatsApp + viaAWS, parameters: whatsAppOn, answers: pairs{numberDetails: notFound}, want: "problem whatsapp|no phone-number-id-1"},
	"a pending language":    {stored: onlyWhatsApp + viaAWS, parameters: whatsAppOn, answers: portuguese("APPROVED", "PENDING"), want: "problem whatsapp|in pt_BR, so"},
	"a marketing template":  {stored: onlyWhatsApp + viaAWS, parameters: whatsAppOn, answers: portuguese("AUTHENTICATION", "MARKETING"), want: "problem whatsapp|in pt_BR, so"},
	"another template":      {stored: onlyWhatsApp + viaAWS, parameters: whatsAppOn, answers: portuguese("otp", "other"), want: "problem whatsapp|in pt_BR, so"},
	"the number is denied":  {stored: onlyWhatsApp + viaAWS, parameters: whatsAppOn, answers: pairs{numberDetails: denied}, want: "unchecked whatsapp|allow social-messaging:GetLinked"},
	"the rest is denied": {
		stored: onlyWhatsApp + viaAWS, parameters: whatsAppOn, answers: with(with(linked, accountDetails, denied), lastTemplates, denied),
		want: "unchecked whatsapp|GetLinkedWhatsAppBusinessAccount.\nunchecked whatsapp|ListWhatsAppMessageTemplates",
	},
	"set up but not offered": {stored: viaAWS},

	"WhatsApp through Twilio, unreported": {stored: onlyWhatsApp + viaTwilio, parameters: twilioOn, want: "problem whatsapp|twilio_callback_url " + callbackURL},
	"calls through Twilio":                {stored: twilioCalls, parameters: twilioOn},
	"calls with no secret":                {stored: twilioCalls, parameters: pairs{"Receipts": "true"}, want: "problem call|TwilioSecretArn"},
	"calls with no receipts":              {stored: twilioCalls, parameters: pairs{"TwilioSecretArn": "arn"}, want: "warning receipts\nproblem call|key press|Receipts=true"},
	"calls that report elsewhere":         {stored: strings.Replace(twilioCalls, "otp.example", "b.example", 1), parameters: twilioOn, want: "warning call|b.example"},
	"no budget for calls":                 {stored: twilioCalls + `,"call.daily_budget":0`, parameters: twilioOn, want: "problem channels|call.daily_budget"},
	"WhatsApp's webhook has no secret":    {stored: onlyWhatsApp + viaWebhook, want: "problem whatsapp|WebhookSecretArn"},

	"sign-ins have no channel": {stored: `"channels.offered":["whatsapp"],` + viaWebhook, parameters: webhookOn, want: "problem channels|auth.sign_in_channels"},
	"in one country": {
		stored: allowing(`"US","BR"`) + `,"sms.by_country":{"BR":{"channels.offered":["whatsapp"]}},` + viaWebhook, parameters: webhookOn, want: "problem channels In BR,",
	},
	"Cognito would refuse a channel": {
		stored: `"channels.offered":["sms","whatsapp"],` + viaWebhook, parameters: with(webhookOn, "CognitoUserPoolId", "pool"),
		want: "problem channels|offered whatsapp, but Cognito's",
	},
	"Cognito takes all":   {stored: onlyWhatsApp + viaWebhook, parameters: with(webhookOn, "CognitoUserPoolId", "pool")},
	"a stack with no SMS": {stored: onlyWhatsApp + viaWebhook + `,"sms.daily_budget":0,` + notify, parameters: webhookOn, answers: cannotText},
	"nor budgets for it":  {stored: onlyWhatsApp + viaWebhook + `,"sms.allowed_countries":["DE","FR"],"auth.public_purposes":[]`, parameters: webhookOn},
	"a country with no SMS": {
		stored: `"sms.allowed_countries":["US","DE"],"guard.home_countries":["DE"],"auth.sign_in_channels":["sms","whatsapp"],"sms.daily_budget_by_country":{"US":0},` +
			`"sms.by_country":{"US":{"channels.offered":["whatsapp"],` + awsSMS + `}},` + viaWebhook,
		parameters: webhookOn, answers: pairs{"DescribePhoneNumbers": "{}"},
	},
}

func TestTheChannelsManualEndsWithASoundStack(t *testing.T) {
	s := startStack(t, onlyUS)
	s.parameters["TwilioSecretArn"], s.parameters["Receipts"] = "arn", "true"
	s.outputs["TwilioCallbackUrl"] = "https://abc123.execute-api.us-east-1.amazonaws.com/live/api/v1/receipts/twilio"
	for line := range strings.Lines(manualPage(t, "channels.md")) {
		if command, ok := strings.CutPrefix(line, "    otpctl settings "); ok {
			s.run(strings.Fields("settings " + strings.ReplaceAll(command, "'", ""))...).ok(t)
		}
	}
	s.run("doctor").ok(t, "ok whatsapp", "ok call")
}

func TestLocalServerNeedsNoSecretForTwilio(t *testing.T) {
	startLocal(t, onlyUS, twilioOnly).run("doctor").ok(t, "ok secrets")
}
