package e2e

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func adjacent(i int) string { return fmt.Sprintf("+447400%06d", 122_500+i) }

// pump asks for unverified codes until the range of phone is restricted.
func pump(t *testing.T, r *rig.Rig) {
	t.Helper()
	for i := range 18 {
		want(t, r.Send(adjacent(500+i)), ok)
	}
}

func TestRunOverAdjacentNumbersGetsAtMost20Texts(t *testing.T) {
	bubble(t, "in a new deployment's first moment", func(t *testing.T) {
		r := rig.New(t)
		got := tally{}
		for batch := range 5 {
			for key, n := range stampede(r, crowd, func(in *rig.Instance, i int) rig.Reply { return in.Send(adjacent(5*i + batch)) }) {
				got[key] += n
			}
		}
		equal(t, fmt.Sprint("15 to 20 texts in ", got), got[ok] >= 15 && got[ok] <= 20, true)
		wantTally(t, got, tally{ok: texts(r), blocked: 1000 - texts(r)})
		for i := range 10 {
			want(t, r.Send(scattered(i)), ok)
		}
	})
}

func TestGuardRefusesResendsTooButNotAKnownPhone(t *testing.T) {
	r := rig.New(t)
	id, code := r.Open(phone)
	want(t, r.Verify(id, code), ok)
	r.Advance(24 * time.Hour)
	open, openCode := r.Open(adjacent(999))
	for i := 0; r.Send(adjacent(500+i)).Key() == ok; i++ {
		equal(t, "texts within the limit", i < 18, true)
	}
	r.Advance(time.Minute)
	refused := want(t, r.Resend(open), blocked)
	equal(t, "audit", []any{refused.Line["guard"], refused.Line["guardReason"]}, []any{"blocked", "range_restricted"})
	equal(t, "reason", want(t, r.Send(phone), ok).Line["guardReason"], "known_phone")
	want(t, r.Verify(open, openCode), ok)
}

func TestGuardTellsSourcesApart(t *testing.T) {
	for name, c := range map[string]struct{ bot, sameSource, other string }{
		"an IPv4 /16": {"198.51.%d.1", "198.51.255.2", "198.52.0.1"},
		"an IPv6 /32": {"2001:db8:%d::1", "2001:db8:ffff::1", "2001:db9::1"},
	} {
		r := rig.New(t)
		for i := range 40 {
			r.Send(scattered(i), rig.From(fmt.Sprintf(c.bot, i)))
		}
		equal(t, name, want(t, r.Send(phone, rig.From(c.sameSource)), blocked).Line["guardReason"], "suspects_restricted")
		want(t, r.Send(phone, rig.From(c.other)), ok)
	}
}

func TestOnlyAConfirmedCodeEarnsCredit(t *testing.T) {
	repaid := func(r *rig.Rig) int64 {
		return must.Get(r.Cloud.Table().Get(context.Background(), "guard#debt#country#GB")).Counts["repaid"]
	}
	bubble(t, "each of two codes, five times at once", func(t *testing.T) {
		r := rig.New(t)
		var ids, codes [2]string
		for i := range 2 {
			ids[i], codes[i] = r.Open(scattered(i))
		}
		r.BeforeCompare = func() { time.Sleep(time.Second) }
		wantTally(t, stampede(r, 10, func(in *rig.Instance, i int) rig.Reply { return in.Verify(ids[i%2], codes[i%2]) }),
			tally{ok: 2, alreadyUsed: 8})
		equal(t, "texts repaid", repaid(r), 20)
	})
	t.Run("a code that is replaced during its comparison", func(t *testing.T) {
		r := rig.New(t)
		id, old := r.Open(phone)
		r.BeforeCompare = once(func() { resend(t, r, id) })
		want(t, r.Verify(id, old), invalid)
		equal(t, "a phone is known", strings.Contains(fmt.Sprintf("%s", must.Get(rig.Dump(r.Cloud))), guard.KnownKey("sms", "")), false)
		equal(t, "texts repaid", repaid(r), 0)
	})
	t.Run("a code whose text was only flagged", func(t *testing.T) {
		r := rig.New(t, rig.Settings{"guard.mode": "monitor"})
		pump(t, r)
		id, _ := r.Open(phone)
		want(t, r.Verify(id, resend(t, r, id)), ok)
		equal(t, "texts repaid", repaid(r), 0)
	})
}

func TestGuardModes(t *testing.T) {
	for mode, c := range map[string]struct {
		key      string
		decision any
	}{"enforce": {blocked, "blocked"}, "monitor": {ok, "flagged"}, "off": {ok, nil}} {
		r := rig.New(t, rig.Settings{"guard.mode": mode})
		pump(t, r)
		equal(t, mode, want(t, r.Send(phone), c.key).Line["guard"], c.decision)
	}
}

func TestGuardsFailureNeverFailsARightCode(t *testing.T) {
	for name, fault := range storeFaults {
		bubble(t, name, func(t *testing.T) {
			r := rig.New(t)
			id, code := r.Open(phone)
			r.Wire.BreakItems(fault, "guard#")
			equal(t, "level", want(t, r.Verify(id, code), ok).Line["level"], "WARN")
			want(t, r.Send(phone), unavailable)
			r.Store(rig.Settings{"guard.mode": "monitor"})
			want(t, r.Send(phone), ok)
		})
	}
}

func TestBlockedSaysNothingOfWhichRule(t *testing.T) {
	byGuard := rig.New(t)
	pump(t, byGuard)
	shown := map[string]bool{}
	for _, r := range []*rig.Rig{byGuard, rig.New(t, rig.Settings{"sms.daily_budget": 0}), rig.New(t, rig.Settings{"sms.paused": true})} {
		reply := want(t, r.Send(phone), blocked)
		shown[strings.Replace(reply.Body, reply.Error.CorrelationID, "", 1)] = true
	}
	equal(t, "different replies", len(shown), 1)
}

func TestRaceNeverExceedsTheBudget(t *testing.T) {
	bubble(t, "overall and by country", func(t *testing.T) {
		r := rig.New(t, noGuard, rig.Settings{"sms.daily_budget": 50, "sms.daily_budget_by_country": rig.Body{"DE": 7}})
		german := func(in *rig.Instance, i int) rig.Reply { return in.Send(fmt.Sprintf("+4915123%06d", i)) }
		british := func(in *rig.Instance, i int) rig.Reply { return in.Send(scattered(i)) }
		wantTally(t, stampede(r, 50, german), tally{ok: 7, blocked: 43})
		wantTally(t, stampede(r, crowd, british), tally{ok: 43, blocked: crowd - 43})
		equal(t, "texts", texts(r), 50)

		equal(t, "reason", want(t, r.Send(phone), blocked).Line["reason"], "budget")
		r.Store(rig.Settings{"sms.daily_budget": 66})
		equal(t, "texts left for the phone once the budget is raised", textsLeft(r), 5)
		r.Advance(4 * time.Hour)
		wantTally(t, stampede(r, 10, german), tally{ok: 7, blocked: 3})
	})
}

func TestFailoverThatMayDoubleATextIsChargedToTheBudget(t *testing.T) {
	r := rig.New(t, threeProviders, rig.Settings{"sms.daily_budget": 2})
	r.Wire.Break(rig.After(rig.Dropped), "sns", "twilio")
	want(t, r.Send(phone), ok)
	want(t, r.Send(phone), blocked)
	equal(t, "texts", texts(r), 2)
}

func TestFailoverThatIsRefusedComesBackToTheBudget(t *testing.T) {
	for billed, faults := range map[int]map[string]rig.Fault{
		1: {"sns": rig.Dropped, "sns_secondary": rig.Throttled, "twilio": rig.Unreachable},
		2: {"sns": rig.Dropped, "sns_secondary": rig.Throttled},
	} {
		r := rig.New(t, threeProviders)
		r.Wire.Intercept(func(c rig.WireCall) rig.Fault { return faults[provider(c)] })
		want(t, r.Send(phone), ok)
		equal(t, "texts that may be billed", budgetSpent(t, r), billed)
	}
}

var turnstile = rig.Settings{"guard.captcha_hostnames": []string{"app.example"}}

func sendWith(r *rig.Rig, token string) rig.Reply {
	return r.Call("send", rig.Body{"phone": phone, "purpose": "login-2fa", "captchaToken": token})
}

func solved() string { return rig.CaptchaToken("app.example", "send-otp") }

func TestCaptchaAnswersASuspicion(t *testing.T) {
	r := rig.New(t, turnstile)
	pump(t, r)
	equal(t, "decision", want(t, r.Send(phone), needCaptcha).Line["guard"], "captcha")
	for token, cause := range map[string]string{
		"made-up": "invalid-input-response", rig.CaptchaToken("app.example", "comment"): "guard.captcha_action",
		rig.CaptchaToken("evil.example", "send-otp"): "guard.captcha_hostnames", rig.CaptchaToken("evilapp.example", "send-otp"): "evilapp",
	} {
		equal(t, "the log names "+cause, strings.Contains(want(t, sendWith(r, token), needCaptcha).Line["cause"].(string), cause), true)
	}
	want(t, sendWith(r, rig.CaptchaToken("www.App.example", "send-otp")), ok)
	token := solved()
	id := want(t, sendWith(r, token), ok).ID()
	want(t, sendWith(r, token), needCaptcha)

	r.Advance(time.Minute)
	want(t, r.Resend(id), needCaptcha)
	want(t, r.Call("resend", rig.Body{"challengeId": id, "captchaToken": solved()}), ok)

	equal(t, "blocking", guard.Block(t.Context(), r.Cloud.Table(), "GB", r.Now(), time.Hour), nil)
	r.Advance(30 * time.Second)
	want(t, sendWith(r, solved()), blocked)
}

func TestCaptchaMayBeRequiredAlways(t *testing.T) {
	r := rig.New(t, turnstile, rig.Settings{"guard.captcha_always": true, "guard.mode": "off"})
	want(t, r.Send(phone), needCaptcha)
	want(t, sendWith(r, "made-up"), needCaptcha)
	id := want(t, sendWith(r, solved()), ok).ID()
	resend(t, r, id)

	// Turnstile's testing keys give no action.
	want(t, sendWith(r, rig.CaptchaToken("app.example", "")), needCaptcha)
	r.Store(rig.Settings{"guard.captcha_action": ""})
	want(t, sendWith(r, rig.CaptchaToken("app.example", "")), ok)

	r.Wire.Break(rig.Respond(403, "", ""), "turnstile")
	want(t, sendWith(r, "a token that upsets a firewall"), needCaptcha)
}

func TestWhileTurnstileIsDownTheGuardDecidesAlone(t *testing.T) {
	for name, fault := range map[string]rig.Fault{
		"hang": rig.Hang, "502": rig.Respond(502, "", ""), "429": rig.Respond(429, "", ""), "internal error": rig.Respond(200, "internal-error", ""),
		"our secret is wrong": rig.Respond(400, "invalid-input-secret", ""),
	} {
		bubble(t, name, func(t *testing.T) {
			r := rig.New(t, turnstile)
			pump(t, r)
			r.Store(rig.Settings{"guard.captcha_always": true})
			r.Wire.Break(fault, "turnstile")
			equal(t, "captcha", want(t, sendWith(r, solved()), blocked).Line["captcha"], "unavailable")
			elsewhere := rig.Body{"phone": scattered(1), "purpose": "login-2fa", "captchaToken": solved()}
			equal(t, "level", want(t, r.Call("send", elsewhere), ok).Line["level"], "WARN")
		})
	}
}
