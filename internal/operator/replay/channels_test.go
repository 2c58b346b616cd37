package replay

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/test/must"
)

// mixed has two texts, three WhatsApp messages and a call.
const mixed = `time,event,id,phone,ip,channel
2026-03-02T09:00:00Z,send,a,+447400000001,203.0.113.1,NULL
2026-03-02T09:01:00Z,resend,a,,,WhatsApp
2026-03-02T09:02:00Z,resend,a,,,
2026-03-02T09:02:30Z,verify,a,,,whatsapp
2026-03-02T09:03:00Z,send,b,+447400000002,203.0.113.2,whatsapp
2026-03-02T09:04:00Z,send,c,+447400000003,203.0.113.3,call
2026-03-02T09:05:00Z,resend,c,,,sms
`

func TestEachRowIsChargedToItsChannel(t *testing.T) {
	const all = `"channels.offered":["sms","whatsapp","call"]`
	for members, want := range map[string]string{
		all + `,"sms.daily_budget":2,"whatsapp.daily_budget":3,"call.daily_budget":1`: "{3 0 6 6}",
		all + `,"whatsapp.daily_budget":2`:                                            "{3 1 6 5}; budget×1 from b",
		all + `,"sms.daily_budget":1`:                                                 "{3 1 6 5}; budget×1 from c",
		all + `,"external.call.active_provider":""`:                                   "{3 0 6 6}",
		`"sms.by_country":{"GB":{"channels.offered":["sms","whatsapp"]}}`:             "{3 1 6 4}; channel_not_available×1 from c",
	} {
		if got, err := summary(t, mixed, "{"+members+"}"); got != want {
			t.Errorf("%s: got %q, %v", members, got, err)
		}
	}
}

func TestBadChannelNamesTheLineAndTheChoices(t *testing.T) {
	for _, bad := range []string{"auto", "voice"} {
		_, err := summary(t, strings.Replace(mixed, ",call", ","+bad, 1), "{}")
		if want := `line 7: channel "` + bad + `" must be the one that was used: sms, whatsapp or call`; fmt.Sprint(err) != want {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFallbackIsARepeatAndOnlyForARefusalThatOffersIt(t *testing.T) {
	const both = `"channels.offered":["sms","whatsapp"],`
	for members, want := range map[string]string{
		// Three sends fill the address's limit only if a fallback is not counted as another.
		both + `"sms.daily_budget":1`:   "{4 1 4 3} map[{ throttled GB sms}:1]",
		`"sms.daily_budget":1`:          "{4 3 4 1} map[{ budget GB sms}:2 { throttled GB sms}:1]",
		both + `"throttle.send":"1/1h"`: "{4 3 4 1} map[{ throttled GB sms}:3]",
	} {
		traffic := new(Traffic)
		for i := range 4 {
			visit := traffic.AddVisit(Visit{ID: fmt.Sprint(i), Phone: fmt.Sprint("+44740000000", i), Fallback: delivery.WhatsApp})
			traffic.AddRequest(visit, Send, "", time.Date(2026, 3, 2, 9, i, 0, 0, time.UTC), netip.MustParseAddr("203.0.113.1"))
		}
		s := must.Get(Settings(must.Get(settings.Parse([]byte("{" + members + "}")))))
		result, causes := must.Get(Run(t.Context(), traffic, s, func(string) {})), map[Cause]int{}
		for cause, refusals := range result.Refusals {
			causes[cause] = refusals.Visits
		}
		if got := fmt.Sprint(*result.Labels[""], causes); got != want {
			t.Errorf("%s: got %s", members, got)
		}
	}
}
