package awssms

import (
	"context"

	"github.com/aws/aws-sdk-go-v2/aws"
	eum "github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// Notify is a delivery.Provider that texts from AWS's senders, in AWS's wording. Only the code is ours.
type Notify Provider

// Send implements delivery.Provider.
func (p Notify) Send(ctx context.Context, cfg delivery.Config, m delivery.Message) delivery.Answer {
	ctx, connection := delivery.Watch(ctx)
	out, err := p.client().SendNotifyTextMessage(ctx, &eum.SendNotifyTextMessageInput{
		NotifyConfigurationId: &cfg.NotifyConfigurationID, TemplateId: orNil(cfg.NotifyTemplateID),
		DestinationPhoneNumber: &m.To, TemplateVariables: map[string]string{"code": m.Code},
		TimeToLive: timeToLive(m), ConfigurationSetName: p.configurationSet,
	})
	if err != nil {
		return classify(err, connection)
	}
	return delivery.AcceptedAs(aws.ToString(out.MessageId))
}
