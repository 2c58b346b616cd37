package app

import (
	"github.com/phone-otp/phone-otp/internal/admission/captcha"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/awssms"
	"github.com/phone-otp/phone-otp/internal/delivery/awswhatsapp"
	"github.com/phone-otp/phone-otp/internal/delivery/sns"
	"github.com/phone-otp/phone-otp/internal/delivery/twilio"
	"github.com/phone-otp/phone-otp/internal/delivery/webhook"
)

// addProviders gives the service what only the functions that send need: the providers that the deployment
// has, and its captcha.
func (a *App) addProviders() error {
	if err := a.RefuseRealAWSUnderSAM("AWS_ENDPOINT_URL_SNS"); err != nil {
		return err
	}
	service, primary := a.Gateway.Service, sns.New(a.AWS)
	service.Providers = delivery.Router{delivery.SNS: primary, delivery.SNSSecondary: primary.Secondary()}
	if a.RefuseRealAWSUnderSAM("AWS_ENDPOINT_URL_PINPOINT_SMS_VOICE_V2") == nil {
		direct := awssms.New(a.AWS, a.Getenv("OTP_CONFIGURATION_SET"))
		service.Providers[delivery.AWSSMS], service.Providers[delivery.AWSNotify] = direct, awssms.Notify(direct)
	}
	if a.RefuseRealAWSUnderSAM("AWS_ENDPOINT_URL_SOCIALMESSAGING") == nil {
		service.Providers[delivery.AWS] = awswhatsapp.Provider{Client: awswhatsapp.NewClient(a.AWS)}
	}
	if credentials := a.Secret("OTP_TWILIO_SECRET"); credentials != nil {
		service.Providers[delivery.Twilio] = twilio.Provider{Client: a.HTTP, Credentials: credentials, TakesCallbacks: service.Receipts != nil, Now: a.Now}
	}
	if key := a.Secret("OTP_WEBHOOK_SECRET"); key != nil {
		service.Providers[delivery.Webhook] = webhook.Provider{Client: a.HTTP, Secret: key, Now: a.Now}
	}
	if key := a.Secret("OTP_TURNSTILE_SECRET"); key != nil {
		service.Gate.Captcha = captcha.Turnstile{Client: a.HTTP, Secret: key}
	}
	return nil
}
