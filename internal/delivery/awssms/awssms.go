// Package awssms sends texts through AWS End User Messaging SMS, the service behind SNS. Unlike SNS, it
// refuses a text that it would drop, and says why. Its Notify feature is a provider of its own.
package awssms

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	eum "github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2"
	"github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2/types"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// Provider is a delivery.Provider that texts from the account's own numbers and sender ids.
type Provider struct {
	client           func() *eum.Client
	configurationSet *string
}

// New makes its client at the first text. configurationSet is where AWS is to send receipts, or "".
func New(cfg aws.Config, configurationSet string) Provider {
	return Provider{configurationSet: orNil(configurationSet), client: sync.OnceValue(func() *eum.Client {
		// The calls are not idempotent, and the SDK's default retries would send up to three texts.
		return eum.NewFromConfig(cfg, func(o *eum.Options) { o.Retryer, o.RetryMaxAttempts = aws.NopRetryer{}, 0 })
	})}
}

// Send implements delivery.Provider.
func (p Provider) Send(ctx context.Context, cfg delivery.Config, m delivery.Message) delivery.Answer {
	ctx, connection := delivery.Watch(ctx)
	out, err := p.client().SendTextMessage(ctx, p.request(cfg, m))
	if err != nil {
		return classify(err, connection)
	}
	return delivery.AcceptedAs(aws.ToString(out.MessageId))
}

// DryRun asks whether AWS would take the request that Send makes. AWS sends nothing and charges nothing.
// Anything but Accepted comes with AWS's error, which can quote the number.
func (p Provider) DryRun(ctx context.Context, cfg delivery.Config, m delivery.Message) (delivery.Answer, error) {
	in := p.request(cfg, m)
	in.DryRun = true
	ctx, connection := delivery.Watch(ctx)
	// A dry run is safe to repeat, and AWS throttles them to between one and five a second.
	_, err := p.client().SendTextMessage(ctx, in, func(o *eum.Options) {
		o.Retryer = retry.NewStandard(func(o *retry.StandardOptions) { o.MaxAttempts, o.MaxBackoff = 5, 2*time.Second })
	})
	if err != nil {
		return classify(err, connection), err
	}
	return delivery.Answer{Result: delivery.Accepted}, nil
}

func (p Provider) request(cfg delivery.Config, m delivery.Message) *eum.SendTextMessageInput {
	in := &eum.SendTextMessageInput{
		DestinationPhoneNumber: &m.To, MessageBody: &m.Text, MessageType: types.MessageTypeTransactional,
		OriginationIdentity: orNil(identity(cfg, m.Country)), TimeToLive: timeToLive(m), ConfigurationSetName: p.configurationSet,
	}
	if m.Country == "IN" && cfg.IndiaEntityID+cfg.IndiaTemplateID != "" {
		in.DestinationCountryParameters = map[string]string{"IN_ENTITY_ID": cfg.IndiaEntityID, "IN_TEMPLATE_ID": cfg.IndiaTemplateID}
		maps.DeleteFunc(in.DestinationCountryParameters, func(_, id string) bool { return id == "" })
	}
	return in
}

// identity picks one sender, since this API takes no more. With "", AWS picks.
func identity(cfg delivery.Config, country string) string {
	const longestShortCode = 8
	number := cfg.OriginationNumber
	if len(number) > longestShortCode {
		return "+" + strings.TrimPrefix(number, "+")
	}
	if slices.Contains([]string{"US", "CA", "PR"}, country) {
		// Carriers there take no sender id.
		return number
	}
	return cmp.Or(number, cfg.SenderID)
}

// timeToLive keeps AWS from trying for three days, long after the code has expired.
func timeToLive(m delivery.Message) *int32 {
	const shortest = 5
	return new(int32(max(m.Lifetime/time.Second, shortest))) //nolint:gosec // A code lives an hour at most.
}

func orNil(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}
