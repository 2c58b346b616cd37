package doctor

import (
	"slices"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// Region is one in which SNS sends texts. Each has its own sandbox, spend limit, senders and opt-outs.
type Region struct {
	AWS aws.Config
	// number is the origination number that texts ask for here, if any, and numberKey its setting.
	number, numberKey string
}

// SNSRegions lists the regions that the providers in use send from. cfg is for the stack's own.
func SNSRegions(cfg aws.Config, providers delivery.Config) (regions []Region) {
	if uses(providers, delivery.SNS) {
		regions = append(regions, Region{cfg, providers.OriginationNumber, "sms.origination_number"})
	}
	if uses(providers, delivery.SNSSecondary) {
		cfg.Region = providers.SecondaryRegion
		regions = append(regions, Region{cfg, providers.SecondaryOriginationNumber, "external.sms.sns_secondary_origination_number"})
	}
	return regions
}

func uses(providers delivery.Config, provider string) bool {
	return providers.Active == provider || slices.Contains(providers.Failover, provider)
}

func (r Region) named(check string) string { return check + " in " + r.AWS.Region }

// smsRegions is where AWS documented SMS in 2023. No API gives the list, and it has grown since.
const smsRegions = "us-east-1 us-east-2 us-west-1 us-west-2 ca-central-1 eu-west-1 eu-west-2 eu-west-3 eu-central-1 eu-north-1 " +
	"ap-south-1 ap-southeast-1 ap-southeast-2 ap-northeast-1 ap-northeast-3 sa-east-1"

func (r Region) offersSMS() []Finding {
	if slices.Contains(strings.Fields(smsRegions), r.AWS.Region) {
		return nil
	}
	return []Finding{{
		r.named("SMS"), Warning, `It is not on doctor's list of regions with SMS. Without it, SNS says that every number "is not valid to publish to".`,
		"Check AWS's list. If it has none, make sns_secondary the active provider, with external.sms.sns_secondary_region in one that does.",
	}}
}
