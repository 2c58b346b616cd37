package e2e

import (
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func eachProvider(t *testing.T, faults map[string]rig.Fault, test func(t *testing.T, r *rig.Rig, fail func())) {
	for _, name := range []string{"sns", "sns_secondary", "twilio"} {
		for faultName, fault := range faults {
			bubble(t, name+"/"+faultName, func(t *testing.T) {
				r := rig.New(t, threeProviders, rig.Settings{
					"external.sms.active_provider": name, "external.sms.failover": []string{}, "sms.daily_budget": 6,
				})
				test(t, r, func() { r.Wire.Break(fault, "sns", "twilio") })
			})
		}
	}
}

func TestRefusedTextCostsNothing(t *testing.T) {
	refusals := map[string]rig.Fault{
		"denied": rig.Respond(403, "20003", "no"), "throttled": rig.Throttled, "unreachable": rig.Unreachable, "connect hangs": rig.ConnectHangs,
	}
	eachProvider(t, refusals, func(t *testing.T, r *rig.Rig, fail func()) {
		id, code := r.Open(phone)
		guessWrong(t, r, id, 2)
		r.Advance(time.Minute)
		before := want(t, r.Challenge(id), ok).Body
		r.Wire.Drain()
		fail()
		// More of them than the phone's limit, the guard's range and the budget would bear.
		for range 6 {
			want(t, r.Send(phone), sendFailed)
			want(t, r.Resend(id), sendFailed)
		}
		calls, _ := providerCalls(r)
		equal(t, "calls to the provider", len(calls), 12)
		r.Wire.Intercept(nil)

		equal(t, "the challenge", r.Challenge(id).Body, before)
		want(t, r.Verify(id, codeOf(calls[11])), invalid)
		equal(t, "texts left for the phone", textsLeft(r), 4)
		want(t, r.Verify(id, code), ok)
	})
}

func TestTextOfUnknownFateIsSentOnceAndWorks(t *testing.T) {
	eachProvider(t, map[string]rig.Fault{
		"500": rig.ServerError, "hang": rig.Hang, "dropped": rig.Dropped,
		"sent, then 503": rig.After(rig.Respond(503, "20503", "")), "sent, then garbage": rig.After(rig.Respond(200, "0", "")),
	}, func(t *testing.T, r *rig.Rig, fail func()) {
		fail()
		first, second := want(t, r.Send(phone), ok).ID(), want(t, r.Send(phone), ok).ID()
		r.Advance(time.Minute)
		want(t, r.Resend(second), ok)
		calls, _ := providerCalls(r)
		equal(t, "calls to the provider", len(calls), 3)
		want(t, r.Verify(first, codeOf(calls[0])), ok)
		want(t, r.Verify(second, codeOf(calls[2])), ok)
		equal(t, "texts left for the phone", textsLeft(r), 2)
	})
}

func TestResendThatCannotBeUndoneStaysPaidFor(t *testing.T) {
	bubble(t, "refused, then the row cannot be written", func(t *testing.T) {
		r := rig.New(t)
		id, code := r.Open(phone)
		r.Advance(time.Minute)
		whileTexting(r, func(string) {
			r.Wire.BreakItems(rig.ServerError, "challenge#")
		}, rig.Throttled)
		want(t, r.Resend(id), sendFailed)
		r.Wire.Intercept(nil)
		equal(t, "texts left for the phone", textsLeft(r), 3)
		r.Store(rig.Settings{"auth.otp_per_phone_max_per_hour": 6})
		r.Advance(5 * time.Minute)
		r.Wire.Break(rig.Throttled, "sns")
		want(t, r.Resend(id), sendFailed)
		// The first code is the only one that was ever texted.
		want(t, r.Verify(id, code), ok)
	})
}

func TestSendThatCannotBeStoredTextsNothingAndIsRefunded(t *testing.T) {
	bubble(t, "the row cannot be written", func(t *testing.T) {
		r := rig.New(t)
		r.Wire.BreakItems(rig.Throttled, "challenge#")
		want(t, r.Send(phone), unavailable)
		r.Wire.Intercept(nil)
		equal(t, "texts, and texts left", []int{texts(r), textsLeft(r)}, []int{0, 5})
	})
}
