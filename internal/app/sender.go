package app

import (
	"github.com/phone-otp/phone-otp/internal/admission/captcha"
	"github.com/phone-otp/phone-otp/internal/admission/permits"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/awssms"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
	"github.com/phone-otp/phone-otp/internal/delivery/sns"
	"github.com/phone-otp/phone-otp/internal/delivery/twilio"
	"github.com/phone-otp/phone-otp/internal/delivery/webhook"
	"github.com/phone-otp/phone-otp/internal/otp/outbound"
)

// sender adds the providers that the deployment has to its service.
func (a *App) sender() (*outbound.Sender, error) {
	if err := a.RefuseRealAWSUnderSAM("AWS_ENDPOINT_URL_SNS"); err != nil {
		return nil, err
	}
	primary := sns.New(a.AWS)
	service := a.Gateway.Service
	sender := &outbound.Sender{
		Service:   service,
		Permits:   permits.New(service.Gate, service.Store, service.Keys, a.Now),
		Providers: delivery.Router{delivery.SNS: primary, delivery.SNSSecondary: primary.Secondary()},
		Compose:   message.Compose,
	}
	if a.RefuseRealAWSUnderSAM("AWS_ENDPOINT_URL_PINPOINT_SMS_VOICE_V2") == nil {
		direct := awssms.New(a.AWS, a.Getenv("OTP_CONFIGURATION_SET"))
		sender.Providers[delivery.AWSSMS], sender.Providers[delivery.AWSNotify] = direct, awssms.Notify(direct)
	}
	if credentials := a.Secret("OTP_TWILIO_SECRET"); credentials != nil {
		sender.Providers[delivery.Twilio] = twilio.Provider{Client: a.HTTP, Credentials: credentials}
	}
	if key := a.Secret("OTP_WEBHOOK_SECRET"); key != nil {
		sender.Providers[delivery.Webhook] = webhook.Provider{Client: a.HTTP, Secret: key, Now: a.Now}
	}
	if key := a.Secret("OTP_TURNSTILE_SECRET"); key != nil {
		sender.Permits.Captcha = captcha.Turnstile{Client: a.HTTP, Secret: key}
	}
	return sender, nil
}
