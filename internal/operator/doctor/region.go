package doctor

import (
	"context"
	"errors"
	"net"
	"slices"

	"github.com/aws/aws-sdk-go-v2/aws"
	eum "github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/settings"
)

// Region is one in which the account's own senders text, through SNS or aws_sms. Each has its own sandbox,
// spend limit, senders and opt-outs.
type Region struct {
	AWS  aws.Config
	uses []use
}

// use is one provider's part in the texts to some countries.
type use struct {
	sending *settings.Sending
	viaSNS  bool
	// number is the origination number that those texts ask for, if any, and numberKey its setting.
	number, numberKey string
}

// Regions lists those that the settings send from. cfg is for the stack's own.
func Regions(cfg aws.Config, s *settings.Settings) (regions []Region) {
	add := func(name string, u use) {
		i := slices.IndexFunc(regions, func(r Region) bool { return r.AWS.Region == name })
		if i < 0 {
			i, regions = len(regions), append(regions, Region{AWS: cfg})
			regions[i].AWS.Region = name
		}
		regions[i].uses = append(regions[i].uses, u)
	}
	for _, sending := range offering(s, delivery.SMS) {
		for _, provider := range sending.Delivery.Providers() {
			switch d := sending.Delivery; provider {
			case delivery.SNS, delivery.AWSSMS:
				add(cfg.Region, use{sending, provider == delivery.SNS, d.OriginationNumber, "sms.origination_number"})
			case delivery.SNSSecondary:
				add(d.SecondaryRegion, use{sending, true, d.SecondaryOriginationNumber, "external.sms.sns_secondary_origination_number"})
			}
		}
	}
	return regions
}

// inUse leaves out each Sending that applies to no allowed country.
func inUse(s *settings.Settings) []*settings.Sending {
	return slices.DeleteFunc(s.Sendings(), func(sending *settings.Sending) bool {
		return s.Policy.Countries != nil && !slices.ContainsFunc(s.Policy.Countries, func(country string) bool { return s.For(country) == sending })
	})
}

// offering is inUse for one channel.
func offering(s *settings.Settings, c delivery.Channel) []*settings.Sending {
	return slices.DeleteFunc(inUse(s), func(sending *settings.Sending) bool { return !slices.Contains(sending.Offered, c) })
}

// usesProvider reports whether a text to any allowed country may go through a provider.
func usesProvider(s *settings.Settings, provider string) bool {
	return slices.ContainsFunc(inUse(s), func(sending *settings.Sending) bool { return sending.Offers(delivery.SMS, provider) })
}

// viaSNS is also true where the settings are not known.
func (r Region) viaSNS() bool {
	return r.uses == nil || slices.ContainsFunc(r.uses, func(u use) bool { return u.viaSNS })
}

func (r Region) viaAWSSMS() bool {
	return slices.ContainsFunc(r.uses, func(u use) bool { return !u.viaSNS })
}

func (r Region) named(check string) string { return check + " in " + r.AWS.Region }

// lacksSMS reports whether End User Messaging has no host in the region. Any other failure is left to
// the checks that need the answer.
func (r Region) lacksSMS(ctx context.Context) bool {
	_, err := eum.NewFromConfig(r.AWS).DescribeAccountAttributes(ctx, &eum.DescribeAccountAttributesInput{})
	lookup, ok := errors.AsType[*net.DNSError](err)
	return ok && lookup.IsNotFound
}
