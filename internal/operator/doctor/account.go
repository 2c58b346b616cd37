package doctor

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	eum "github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2"
	"github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2/types"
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
			check, Problem, "The account is in the sandbox: only verified phones get texts. SNS accepts the others, and drops them.",
			"Ask AWS Support for SMS production access in this region. Until then, verify a phone for testing: " +
				"aws sns create-sms-sandbox-phone-number --region " + r.AWS.Region + " --phone-number PHONE",
		}
	}
	return Finding{check, OK, "The account is out of the sandbox.", ""}
}

// spendLimit takes the lower of two limits: SNS's own, which is absent until someone sets it, and
// that of End User Messaging, through which SNS sends.
func (r Region) spendLimit(ctx context.Context) Finding {
	check := r.named("spend limit")
	attributes, err := r.attributes(ctx)
	if err != nil {
		return unchecked(check, "sns:GetSMSAttributes", err)
	}
	quota, err := r.quota(ctx)
	if err != nil {
		return unchecked(check, "sms-voice:DescribeSpendLimits", err)
	}
	limit := float64(quota.EnforcedLimit)
	if own, err := strconv.ParseFloat(attributes["MonthlySpendLimit"], 64); err == nil {
		limit = min(limit, own)
	}
	if limit > 1 {
		return Finding{check, OK, fmt.Sprintf("$%g a month. doctor does not read how much of it is spent.", limit), ""}
	}
	fix := "Ask AWS Support to raise the monthly SMS spend quota in this region, and then apply it: "
	if quota.MaxLimit > 1 {
		fix = fmt.Sprintf("AWS allows up to $%d. Apply it: ", quota.MaxLimit)
	}
	fix += "aws sns set-sms-attributes --region " + r.AWS.Region + " --attributes MonthlySpendLimit=DOLLARS"
	if quota.Overridden {
		fix += " and aws pinpoint-sms-voice-v2 delete-text-message-spend-limit-override --region " + r.AWS.Region
	}
	return Finding{check, Problem, fmt.Sprintf("$%g a month. Past that, SNS accepts texts and drops them.", limit), fix}
}

func (r Region) quota(ctx context.Context) (types.SpendLimit, error) {
	for pages := eum.NewDescribeSpendLimitsPaginator(eum.NewFromConfig(r.AWS), nil); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return types.SpendLimit{}, err
		}
		for _, limit := range page.SpendLimits {
			if limit.Name == types.SpendLimitNameTextMessageMonthlySpendLimit {
				return limit, nil
			}
		}
	}
	return types.SpendLimit{}, errors.New("AWS listed no spend limit for texts")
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
