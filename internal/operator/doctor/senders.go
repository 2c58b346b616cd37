package doctor

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/phone-otp/phone-otp/internal/settings"
)

// needs is what AWS's documents ask of a sender, by country. SNS has no dry run, and none shows what a
// carrier will drop. The rules change, so only that for the United States is firm enough to be a Problem.
var needs = []struct {
	countries string
	status    Status
	// byAWS marks a rule that AWS applies itself, so that its answer to a dry run replaces the rule.
	byAWS     bool
	what, fix string
}{
	{
		"US", Problem, true, "texts need an origination number, and none is active",
		"In the End User Messaging console, request a toll-free or 10DLC number and complete its registration.",
	},
	{
		"CA PR", Warning, true, "sender ids do not work, and no active number reaches there",
		"In the End User Messaging console, request a number for there, or turn on international sending for a US toll-free one.",
	},
	{
		"ES", Warning, false, "carriers have blocked unregistered sender ids since 15 September 2026",
		"In the End User Messaging console, register a sender id for there, and put it in sms.sender_id in exactly the same case.",
	},
	{
		"AE AT AU BY EG FI GB ID IE IN JO KE KW KZ LK PH QA RU SA SG TH TR VN ZM", Warning, false, "carriers may drop or relabel texts from an unregistered sender",
		"In the End User Messaging console, register a sender id for there, and put it in sms.sender_id.",
	},
}

// senders holds the region's origination identities against the allowed countries and the settings.
// judged lists the countries for which a dry run has said whether AWS takes aws_sms's texts.
func (r Region) senders(ctx context.Context, s *settings.Settings, judged []string) (findings []Finding) {
	check := r.named("senders")
	identities, err := r.identities(ctx)
	if err != nil {
		return []Finding{unchecked(check, "sms-voice:DescribePhoneNumbers and sms-voice:DescribeSenderIds", err)}
	}
	for _, u := range r.uses {
		findings = addNew(findings, r.sendersFor(ctx, s, u, identities, judged)...)
	}
	if findings == nil && r.viaSNS() {
		return []Finding{{check, OK, "No allowed country is on doctor's list of those that need one. SNS has no dry run, so only otpctl smoke can show more.", ""}}
	}
	return findings
}

func (r Region) sendersFor(ctx context.Context, s *settings.Settings, u use, identities []identity, judged []string) (findings []Finding) {
	check, senderID := r.named("senders"), u.sending.Delivery.SenderID
	covers := func(country string) bool { return allows(s, country) && s.For(country) == u.sending }
	isChosen := func(i identity) bool { return strings.TrimPrefix(i.name, "+") == strings.TrimPrefix(u.number, "+") }
	if u.number != "" && !slices.ContainsFunc(identities, isChosen) {
		findings = append(findings, Finding{
			check, Problem, fmt.Sprintf("%s is %s, which is not an active SMS number of this account here.", u.numberKey, u.number),
			"Finish its registration, name another, or unset " + u.numberKey + " to let AWS choose.",
		})
	}
	// Texts ask for the number and the sender id in the settings, and then no other helps.
	identities = slices.DeleteFunc(slices.Clone(identities), func(i identity) bool {
		if i.senderID {
			// Only in Spain does the case matter. aws_sms names one sender, and a number comes first.
			chosen := i.name == senderID || i.country != "ES" && strings.EqualFold(i.name, senderID)
			return senderID != "" && !chosen || !u.viaSNS && u.number != ""
		}
		return u.number != "" && !isChosen(i)
	})
	for _, need := range needs {
		lacking := slices.DeleteFunc(strings.Fields(need.countries), func(country string) bool {
			asked := need.byAWS && !u.viaSNS && slices.Contains(judged, country)
			return asked || !covers(country) || slices.ContainsFunc(identities, func(i identity) bool { return i.reaches(country) })
		})
		if len(lacking) > 0 {
			findings = append(findings, Finding{check, need.status, "In " + strings.Join(lacking, ", ") + ", " + need.what + ".", need.fix})
		}
	}
	for _, i := range identities {
		used := slices.ContainsFunc([]string{i.country, "CA", "PR"}, func(country string) bool { return covers(country) && i.reaches(country) })
		switch {
		case used && u.viaSNS:
			findings = append(findings, r.admitsSNS(ctx, i))
		case used:
			findings = append(findings, Finding{check, OK, i.name + " (" + i.country + ") is active.", ""})
		}
	}
	return findings
}
