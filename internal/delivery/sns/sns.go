// Package sns sends texts through Amazon SNS.
package sns

import (
	"context"
	"errors"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	awssns "github.com/aws/aws-sdk-go-v2/service/sns"
	"github.com/aws/aws-sdk-go-v2/service/sns/types"
	"github.com/aws/smithy-go"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// Provider is a delivery.Provider.
type Provider struct {
	client    *awssns.Client
	secondary bool
}

// New returns SNS in the function's own region.
func New(cfg aws.Config) Provider {
	// Publish is not idempotent, and the SDK's default retries would send up to three texts.
	return Provider{client: awssns.NewFromConfig(cfg, func(o *awssns.Options) {
		o.Retryer, o.RetryMaxAttempts = aws.NopRetryer{}, 0
	})}
}

// Secondary returns SNS in the second region that the settings name.
func (p Provider) Secondary() Provider { return Provider{client: p.client, secondary: true} }

// Send implements delivery.Provider.
func (p Provider) Send(ctx context.Context, cfg delivery.Config, m delivery.Message) delivery.Answer {
	values := map[string]string{
		"AWS.SNS.SMS.SMSType":          "Transactional",
		"AWS.SNS.SMS.SenderID":         cfg.SenderID,
		"AWS.MM.SMS.OriginationNumber": cfg.OriginationNumber,
	}
	var region []func(*awssns.Options)
	if p.secondary {
		values["AWS.MM.SMS.OriginationNumber"] = cfg.SecondaryOriginationNumber
		region = append(region, func(o *awssns.Options) { o.Region = cfg.SecondaryRegion })
	}
	if m.Country == "IN" {
		values["AWS.MM.SMS.EntityId"], values["AWS.MM.SMS.TemplateId"] = cfg.IndiaEntityID, cfg.IndiaTemplateID
	}
	attributes := map[string]types.MessageAttributeValue{}
	for name, value := range values {
		if value != "" {
			attributes[name] = types.MessageAttributeValue{DataType: new("String"), StringValue: &value}
		}
	}
	ctx, connection := delivery.Watch(ctx)
	out, err := p.client.Publish(ctx,
		&awssns.PublishInput{PhoneNumber: &m.To, Message: &m.Text, MessageAttributes: attributes}, region...)
	if err != nil {
		return classify(err, connection, m)
	}
	return delivery.AcceptedAs(aws.ToString(out.MessageId))
}

func classify(err error, connection *delivery.Connection, m delivery.Message) delivery.Answer {
	answer := connection.AWSFailure(err)
	if answer.Result != delivery.Refused {
		return answer
	}
	if api, ok := errors.AsType[smithy.APIError](err); ok {
		// A bad sender id or origination number has the same code as a bad destination.
		if strings.HasPrefix(api.ErrorCode(), "InvalidParameter") && blamesDestination(api.ErrorMessage()) {
			answer.Result = delivery.Undeliverable
			answer.OptedOut = strings.Contains(strings.ToLower(api.ErrorMessage()), "opted out")
		}
		// SNS says this of every number in a region that has no SMS, so of a listed mobile it is not believed.
		if m.Mobile && strings.Contains(api.ErrorMessage(), "is not valid to publish to") {
			answer.Result, answer.Cause = delivery.Refused, "number_or_region_unsupported"
		}
	}
	return answer
}

func blamesDestination(message string) bool {
	message = strings.ToLower(strings.ReplaceAll(message, " ", ""))
	return strings.Contains(message, "phonenumber") && !strings.Contains(message, "origination")
}
