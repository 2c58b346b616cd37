package doctor

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/phone-otp/phone-otp/internal/settings"
)

// needs is what AWS's documents ask of a sender, by country. No API gives it and it changes, so only
// the rule for the United States is firm enough to be a Problem.
var needs = []struct {
	countries string
	status    Status
	what, fix string
}{
	{
		"US", Problem, "texts need an origination number, and none is active",
		"In the End User Messaging console, request a toll-free or 10DLC number and complete its registration.",
	},
	{
		"CA PR", Warning, "sender ids do not work, and no active number reaches there",
		"In the End User Messaging console, request a number for there, or turn on international sending for a US toll-free one.",
	},
	{
		"ES", Warning, "carriers have blocked unregistered sender ids since 15 September 2026",
		"In the End User Messaging console, register a sender id for there, and put it in sms.sender_id in exactly the same case.",
	},
	{
		"AE AT AU BY EG FI GB ID IE IN JO KE KW KZ LK PH QA RU SA SG TH TR VN ZM", Warning, "carriers may drop or relabel texts from an unregistered sender",
		"In the End User Messaging console, register a sender id for there, and put it in sms.sender_id.",
	},
}

// senders holds the region's origination identities against the allowed countries and the settings.
func (r Region) senders(ctx context.Context, s *settings.Settings) (findings []Finding) {
	check := r.named("senders")
	identities, err := r.identities(ctx)
	if err != nil {
		return []Finding{unchecked(check, "sms-voice:DescribePhoneNumbers and sms-voice:DescribeSenderIds", err)}
	}
	isChosen := func(i identity) bool { return strings.TrimPrefix(i.name, "+") == strings.TrimPrefix(r.number, "+") }
	if r.number != "" && !slices.ContainsFunc(identities, isChosen) {
		findings = append(findings, Finding{
			check, Problem, fmt.Sprintf("%s is %s, which is not an active SMS number of this account here.", r.numberKey, r.number),
			"Finish its registration, name another, or unset " + r.numberKey + " to let SNS choose.",
		})
	}
	// Texts ask for the number and the sender id in the settings, and then no other helps.
	identities = slices.DeleteFunc(identities, func(i identity) bool {
		if i.senderID {
			// Only in Spain does the case matter.
			chosen := i.name == s.Delivery.SenderID || i.country != "ES" && strings.EqualFold(i.name, s.Delivery.SenderID)
			return s.Delivery.SenderID != "" && !chosen
		}
		return r.number != "" && !isChosen(i)
	})
	for _, need := range needs {
		lacking := slices.DeleteFunc(strings.Fields(need.countries), func(country string) bool {
			return !allows(s, country) || slices.ContainsFunc(identities, func(i identity) bool { return i.reaches(country) })
		})
		if len(lacking) > 0 {
			findings = append(findings, Finding{check, need.status, "In " + strings.Join(lacking, ", ") + ", " + need.what + ".", need.fix})
		}
	}
	for _, i := range identities {
		if s.Policy.Countries == nil || slices.ContainsFunc(s.Policy.Countries, i.reaches) {
			findings = append(findings, r.admitsSNS(ctx, i))
		}
	}
	if findings == nil {
		return []Finding{{check, OK, "No allowed country is on doctor's list of those that need one. AWS's own list may be longer.", ""}}
	}
	return findings
}
