package doctor

import (
	"context"

	"github.com/aws/aws-sdk-go-v2/service/sns"
)

func (r Region) sandbox(ctx context.Context) Finding {
	check := r.named("SMS sandbox")
	out, err := sns.NewFromConfig(r.AWS).GetSMSSandboxAccountStatus(ctx, &sns.GetSMSSandboxAccountStatusInput{})
	switch {
	case err != nil:
		return unchecked(check, "sns:GetSMSSandboxAccountStatus and sms-voice:DescribeAccountAttributes", err)
	case out.IsInSandbox:
		return Finding{
			check, Problem, "The account is in the sandbox: only verified phones get texts. SNS accepts the others and drops them, and aws_sms refuses them.",
			"Ask AWS Support for SMS production access in this region. Until then, get a sender and then verify a phone for testing, as step 3 of docs/deploy.md says.",
		}
	}
	return Finding{check, OK, "The account is out of the sandbox.", ""}
}

func (r Region) deliveryLogs(ctx context.Context) Finding {
	check := r.named("delivery logs")
	switch attributes, err := r.attributes(ctx); {
	case err != nil:
		return unchecked(check, "sns:GetSMSAttributes", err)
	case attributes["DeliveryStatusIAMRole"] == "":
		return Finding{
			check, Warning, "They are off, so nothing will say why an accepted text did not arrive.",
			"Turn on delivery status logging in the SNS console's text messaging preferences. Those logs hold whole phone numbers.",
		}
	}
	return Finding{check, OK, "SNS has a role to write them with.", ""}
}

func (r Region) attributes(ctx context.Context) (map[string]string, error) {
	out, err := sns.NewFromConfig(r.AWS).GetSMSAttributes(ctx, &sns.GetSMSAttributesInput{})
	if err != nil {
		return nil, err
	}
	return out.Attributes, nil
}
