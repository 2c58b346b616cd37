package doctor

import (
	"slices"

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
