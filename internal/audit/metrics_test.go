package audit

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

func TestMetricsFollowFromTheEntry(t *testing.T) {
	const mask = "+44 ••• ••• 3456"
	attempts := func(results ...delivery.Result) (all []delivery.Attempt) {
		for _, result := range results {
			all = append(all, delivery.Attempt{Answer: delivery.Answer{Result: result}, Took: 7 * time.Millisecond})
		}
		return all
	}
	for name, c := range map[string]struct {
		entry *Entry
		want  string
	}{
		"a send":           {&Entry{Route: "send", Status: 200, PhoneMask: mask, BudgetUsed: 2.0 / 3}, "Sends=1 BudgetUsed=66.7"},
		"a resend":         {&Entry{Route: "resend", Status: 200, PhoneMask: mask}, "Resends=1"},
		"a paused send":    {&Entry{Route: "send", Status: 429, Reason: "paused", PhoneMask: mask}, "SendRefusals=1"},
		"a malformed send": {&Entry{Route: "send", Status: 400, Reason: "validation"}, ""},
		"a throttled send": {&Entry{Route: "send", Status: 429, Reason: "throttled"}, "Throttles=1"},
		"a failed send":    {&Entry{Route: "send", Status: 503, PhoneMask: mask}, "ServerErrors=1"},
		"a phone's limit":  {&Entry{Route: "resend", Status: 400, Reason: "phone_limit", PhoneMask: mask}, "PhoneLimitRefusals=1"},
		"a spent budget":   {&Entry{Route: "resend", Status: 429, Reason: "budget", BudgetUsed: 1}, "BudgetRefusals=1 BudgetUsed=100"},
		"a guard's block":  {&Entry{Route: "resend", Status: 429, Guard: GuardBlocked}, "GuardDecisions/guard=1"},

		"a right code": {
			&Entry{Route: "verify", Status: 200, TimeToVerify: 1500 * time.Millisecond}, "Verifications/reason=1 TimeToVerify=1.5",
		},
		"a right code that lost a race": {&Entry{Route: "verify", Status: 401, TimeToVerify: time.Second}, "Verifications/reason=1"},
		"a guess that was not judged":   {&Entry{Route: "verify", Status: 400, Reason: "validation"}, ""},

		"a test number's send":    {&Entry{Route: "send", Status: 200, Test: true}, ""},
		"a test number's refusal": {&Entry{Route: "send", Status: 400, PhoneMask: mask, Test: true}, ""},
		"a test number's code":    {&Entry{Route: "verify", Status: 200, Test: true}, ""},

		"several warnings": {&Entry{warnings: []string{"a", "b"}}, "Warnings=1"},
		"a text that may have gone twice": {
			&Entry{Segments: 2, Attempts: attempts(delivery.Unknown, delivery.Accepted)},
			"ProviderAccepted=1 ProviderUnknown=1 ProviderLatency=[7 7] Failovers=1 Segments=4",
		},
		"a text that never went": {
			&Entry{Segments: 2, Attempts: attempts(delivery.Refused, delivery.Undeliverable)},
			"ProviderRefused=1 ProviderUndeliverable=1 ProviderLatency=[7 7] Failovers=1",
		},
	} {
		var got []string
		for _, m := range c.entry.metrics() {
			got = append(got, fmt.Sprint(strings.TrimSuffix(m.name+"/"+m.dimension, "/"), "=", m.value))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %v, want [%s]", name, got, c.want)
		}
	}
}
