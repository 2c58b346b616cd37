package settings

import (
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// key is one setting: its name, its default as JSON, and how a value is checked and kept.
type key struct {
	name     string
	standard string
	set      func(raw []byte) error
}

func into[T any](field *T, read reader[T]) func([]byte) error {
	return func(raw []byte) (err error) {
		*field, err = read(raw)
		return err
	}
}

var (
	dailyBudget = integer(0, 1_000_000_000)
	hostname    = matching(`[A-Za-z0-9.-]{1,253}`, "a bare host name")
)

func (s *Settings) keys() []key {
	return append(s.Sending.keys(), []key{
		{"auth.otp_ttl_minutes", `10`, into(&s.Rules.TTL, duration(time.Minute, 0.001, 60))},
		{"auth.otp_max_attempts", `5`, into(&s.Rules.MaxAttempts, integer(1, 100))},
		{"auth.otp_max_resends", `3`, into(&s.Rules.MaxResends, integer(0, 100))},
		{"auth.otp_resend_cooldown_seconds", `30`, into(&s.Rules.ResendCooldown, duration(time.Second, 0, 3600))},
		{"auth.otp_per_phone_max_per_hour", `5`, into(&s.PhonePerHour, integer(1, limit.MaxCount))},
		{"auth.otp_per_phone_max_per_day", `10`, into(&s.PhonePerDay, integer(1, limit.MaxCount))},
		{"auth.otp_consume_window_minutes", `10`, into(&s.Rules.ConsumeWindow, duration(time.Minute, 0.001, 1440))},
		{"auth.otp_bcrypt_cost", `10`, into(&s.BcryptCost, integer(4, 14))},
		{"auth.otp_lenient_input", `false`, into(&s.LenientInput, boolean)},
		{"auth.otp_default_region", `""`, into(&s.DefaultRegion, optional(region))},
		{"auth.otp_accept_previous_code", `false`, into(&s.Rules.AcceptPreviousCode, boolean)},
		{"auth.otp_resend_resets_attempts", `true`, into(&s.Rules.ResendResetsAttempts, boolean)},
		{"auth.otp_test_numbers", `[]`, into(&s.TestNumbers, list(testNumber))},
		{
			"auth.public_purposes", `["verify-phone-fan","login-2fa","verify-phone-profile","2fa-setup"]`,
			into(&s.PublicPurposes, list(oneOf(challenge.Purposes()...))),
		},
		{"auth.sign_in_channels", `["sms"]`, into(&s.SignInChannels, channels)},

		{"throttle.send", `"3/10m"`, into(&s.Throttles.Send, rate)},
		{"throttle.verify", `"20/1h"`, into(&s.Throttles.Verify, rate)},
		{"throttle.resend", `"10/1h"`, into(&s.Throttles.Resend, rate)},
		{"throttle.challenge", `"60/1h"`, into(&s.Throttles.Challenge, rate)},
		{"throttle.earned_per_verification", `0`, into(&s.Throttles.EarnedPerVerification, integer(0, 100))},

		{"sms.paused", `false`, into(&s.Paused, boolean)},
		{"sms.allowed_countries", `["*"]`, into(&s.Policy.Countries, countries)},
		{
			"sms.blocked_number_types", `["premium","shared_cost","toll_free","non_geographic"]`,
			into(&s.Policy.BlockedTypes, list(oneOf(phone.Types()...))),
		},
		{"sms.extra_mobile_ranges", `[]`, into(&s.ExtraMobiles, list(mobileRange))},
		{"sms.daily_budget", `1000`, into(&s.Budget.Daily, dailyBudget)},
		{"sms.daily_budget_by_country", `{}`, into(&s.Budget.ByCountry, byRegion(dailyBudget))},
		{"sms.abroad_budget", `null`, into(&s.Budget.Abroad, orNull(dailyBudget))},
		{"sms.known_phone_budget", `0`, into(&s.Budget.KnownPhones, dailyBudget)},
		{"whatsapp.daily_budget", `1000`, into(&s.Budget.WhatsApp, dailyBudget)},
		{"call.daily_budget", `100`, into(&s.Budget.Calls, dailyBudget)},

		{"sms.by_country", `{}`, into(&s.countryValues, byRegion(Parse))},
		{"external.sms.twilio_callback_url", `""`, into(&s.Delivery.TwilioCallbackURL, optional(secureURL))},

		{"guard.mode", `"enforce"`, into(&s.Guard.Mode, oneOf(GuardEnforce, GuardMonitor, GuardOff))},
		{"guard.texts_per_verification", `10`, into(&s.Guard.TextsPerVerification, integer(2, 10))},
		{"guard.home_countries", `[]`, into(&s.Guard.HomeCountries, list(region))},
		{"guard.captcha_always", `false`, into(&s.Captcha.Always, boolean)},
		{"guard.captcha_hostnames", `[]`, into(&s.Captcha.Hostnames, list(hostname))},
		{"guard.captcha_action", `"send-otp"`, into(&s.Captcha.Action, optional(matching(`[\w-]{1,32}`, "1 to 32 letters, digits, _ or -")))},
	}...)
}

// keys lists the settings that sms.by_country can override.
func (s *Sending) keys() []key {
	provider := oneOf(delivery.SNS, delivery.SNSSecondary, delivery.AWSSMS, delivery.AWSNotify, delivery.Twilio, delivery.Webhook)
	origination := matching(`\+?\d{5,14}`, "5 to 14 digits, with or without a plus")
	indiaID := matching(`\w{1,50}`, "1 to 50 letters or digits")
	awsID := matching(`[\w:/-]{1,256}`, "its id or ARN")
	return append(s.channelKeys(), []key{
		{"sms.brand", `""`, into(&s.Style.Brand, checked(text, message.CheckBrand))},
		{"sms.webotp_domain", `""`, into(&s.Style.WebOTPDomain, checked(text, message.CheckDomain))},
		{"sms.android_app_hash", `""`, into(&s.Style.AndroidAppHash, checked(text, message.CheckAppHash))},
		{"sms.templates", `{}`, into(&s.Style.Templates, checked(object(text), message.CheckTemplates))},

		{"sms.sender_id", `""`, into(&s.Delivery.SenderID, optional(senderID))},
		{"sms.origination_number", `""`, into(&s.Delivery.OriginationNumber, optional(origination))},
		{"sms.india_entity_id", `""`, into(&s.Delivery.IndiaEntityID, optional(indiaID))},
		{"sms.india_template_id", `""`, into(&s.Delivery.IndiaTemplateID, optional(indiaID))},

		{"external.sms.active_provider", `"sns"`, into(&s.Delivery.Active, provider)},
		{"external.sms.failover", `[]`, into(&s.Delivery.Failover, list(provider))},
		{
			"external.sms.sns_secondary_region", `""`,
			into(&s.Delivery.SecondaryRegion, optional(matching(`[a-z]+(-[a-z]+)+-\d+`, "an AWS region, such as eu-west-1"))),
		},
		{"external.sms.sns_secondary_origination_number", `""`, into(&s.Delivery.SecondaryOriginationNumber, optional(origination))},
		{"external.sms.twilio_from", `""`, into(&s.Delivery.TwilioFrom, optional(twilioSender))},
		{"external.sms.notify_configuration_id", `""`, into(&s.Delivery.NotifyConfigurationID, optional(awsID))},
		{"external.sms.notify_template_id", `""`, into(&s.Delivery.NotifyTemplateID, optional(awsID))},
		{"external.sms.webhook_url", `""`, into(&s.Delivery.WebhookURL, optional(secureURL))},
	}...)
}
