package doctor

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	eum "github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2"
	"github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2/types"
)

// identity is a number that is active and can text, or a registered sender id.
type identity struct {
	name, country, arn string
	senderID           bool
	// international marks a toll-free number that may text other countries than its own.
	international bool
}

// identities lists the account's own in this region.
func (r Region) identities(ctx context.Context) (ready []identity, err error) {
	client := eum.NewFromConfig(r.AWS)
	for pages := eum.NewDescribePhoneNumbersPaginator(client, nil); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return nil, err
		}
		for _, n := range page.PhoneNumbers {
			// A simulator number reaches no real phone.
			if n.Status == types.NumberStatusActive && n.NumberType != types.NumberTypeSimulator &&
				slices.Contains(n.NumberCapabilities, types.NumberCapabilitySms) {
				ready = append(ready, identity{
					name: aws.ToString(n.PhoneNumber), country: aws.ToString(n.IsoCountryCode), arn: aws.ToString(n.PhoneNumberArn),
					international: n.NumberType == types.NumberTypeTollFree && n.InternationalSendingEnabled,
				})
			}
		}
	}
	for pages := eum.NewDescribeSenderIdsPaginator(client, nil); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return nil, err
		}
		for _, s := range page.SenderIds {
			if s.Registered {
				ready = append(ready, identity{
					name: aws.ToString(s.SenderId), country: aws.ToString(s.IsoCountryCode), arn: aws.ToString(s.SenderIdArn), senderID: true,
				})
			}
		}
	}
	return ready, nil
}

func (i identity) reaches(country string) bool {
	return i.country == country || i.country == "US" && (country == "PR" || country == "CA" && i.international)
}

// admitsSNS looks for SNS in the identity's resource policy. It does not evaluate the policy.
func (r Region) admitsSNS(ctx context.Context, i identity) Finding {
	check := r.named("senders")
	out, err := eum.NewFromConfig(r.AWS).GetResourcePolicy(ctx, &eum.GetResourcePolicyInput{ResourceArn: &i.arn})
	_, none := errors.AsType[*types.ResourceNotFoundException](err)
	switch {
	case err != nil && !none:
		return unchecked(check, "sms-voice:GetResourcePolicy", err)
	case none || !strings.Contains(aws.ToString(out.Policy), "sns.amazonaws.com"):
		return Finding{
			check, Warning, i.name + " (" + i.country + ") has no resource policy that names SNS, which one made since September 2024 needs.",
			"In the End User Messaging console, give it a resource policy that shares it with Amazon SNS.",
		}
	}
	return Finding{check, OK, i.name + " (" + i.country + ") is ready, and its resource policy names SNS.", ""}
}
