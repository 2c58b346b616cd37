package main

import (
	"strings"
	"testing"
)

const pastTraffic = `time,event,id,phone,ip,label
2026-03-02T09:00:00Z,send,a,+447400000001,203.0.113.7,office
2026-03-02T09:01:00Z,send,b,+447400000002,203.0.113.7,office
2026-03-02T09:01:40Z,resend,b,+447400000002,203.0.113.7,office
`

func TestReplayReportsWhoWouldBeRefusedAndWhy(t *testing.T) {
	replay := func(args ...string) result {
		return otpctl(t, strings.NewReader(pastTraffic), append([]string{"guard", "replay", "-"}, args...)...)
	}
	replay().ok(t, "office 2 0 (0.00%) 3 3", "Nobody would have been refused.")

	const strict = `{"throttle.send":"1/1h"}`
	r := replay("--settings", strict).ok(t, "office 2 1 (50.00%) 3 1", "office throttled GB 1 id b, from 203.0.113.7 at 2026-03-02T09:01:00Z")
	contains(t, r.log, "Replayed 3 of 3 rows", "throttle.earned_per_verification")

	got := strings.Join(strings.Fields(replay("--settings", saved(t, strict), "--json").ok(t).out), "")
	if got != `{"labels":{"office":{"visits":2,"refused":1,"requests":3,"texts":1}}}` {
		t.Errorf("got %s", got)
	}

	replay("--settings", `{"nope":1}`).fails(t, `--settings: unknown setting "nope"`)
	replay("--settings", "guard.mode=off").fails(t, "--settings: must be a JSON object")
	replay("--stack", "prod").fails(t, "reads no deployment")
}

func TestReplayNamesTheChannelAndItsSetting(t *testing.T) {
	const calls = `time,event,id,phone,ip,channel
2026-03-02T09:00:00Z,send,a,+447400000001,203.0.113.7,call
2026-03-02T09:01:00Z,resend,a,,,
`
	replay := func(args ...string) result {
		return otpctl(t, strings.NewReader(calls), append([]string{"guard", "replay", "-"}, args...)...)
	}
	contains(t, replay().ok(t, "channel_not_available call:GB 1").log, "channels.offered")
	r := replay("--settings", `{"channels.offered":["call"],"call.daily_budget":1}`).ok(t, "budget call:GB 1")
	contains(t, r.log, "call.daily_budget was 1")
}
