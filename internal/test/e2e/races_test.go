package e2e

import (
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const crowd = 200

// eachOption runs a race under the defaults and under each setting that changes the rules.
func eachOption(t *testing.T, test func(t *testing.T, options rig.Settings)) {
	for name, options := range map[string]rig.Settings{
		"defaults": nil, "previous code": acceptPrevious, "one guess budget": keepAttempts, "lenient": lenient,
	} {
		bubble(t, name, func(t *testing.T) { test(t, options) })
	}
}

func TestRaceJudgesExactlyTheCap(t *testing.T) {
	eachOption(t, func(t *testing.T, options rig.Settings) {
		r := rig.New(t, options)
		id, _ := r.Open(phone)
		code, wrong := resend(t, r, id), r.Wrong()
		wantTally(t, stampede(r, crowd, func(in *rig.Instance, _ int) rig.Reply { return in.Verify(id, wrong) }),
			tally{invalid: 5, exhausted: crowd - 5})
		liveCodes := 1
		if options["auth.otp_accept_previous_code"] == true {
			liveCodes = 2
		}
		equal(t, "bcrypt comparisons", r.Comparisons.Load(), 5*liveCodes)
		want(t, r.Verify(id, code), exhausted)
	})
}

func TestRaceVerifiesOnceAndConsumesOnce(t *testing.T) {
	eachOption(t, func(t *testing.T, options rig.Settings) {
		r := rig.New(t, options)
		id, first := r.Open(phone)
		codes := []string{resend(t, r, id)}
		if options["auth.otp_accept_previous_code"] == true {
			codes = append(codes, first)
		}
		got := stampede(r, crowd, func(in *rig.Instance, i int) rig.Reply { return in.Verify(id, codes[i%len(codes)]) })
		equal(t, fmt.Sprint("successes and refusals in ", got), []int{got[ok], got[alreadyUsed] + got[exhausted]}, []int{1, crowd - 1})
		wantTally(t, stampede(r, crowd, func(in *rig.Instance, _ int) rig.Reply { return in.Consume(id) }),
			tally{ok: 1, consumed: crowd - 1})
	})
}

func TestRaceResendsOncePerCooldown(t *testing.T) {
	eachOption(t, func(t *testing.T, options rig.Settings) {
		r := rig.New(t, options)
		id, _ := r.Open(phone)
		for range 2 {
			r.Advance(30 * time.Second)
			wantTally(t, stampede(r, crowd, func(in *rig.Instance, _ int) rig.Reply { return in.Resend(id) }),
				tally{ok: 1, cooldown: crowd - 1})
		}
		equal(t, "texts", texts(r), 3)
		want(t, r.Verify(id, r.LastText().Code()), ok)
		equal(t, "texts left for the phone", textsLeft(r), 2)
	})
}

func TestRaceAdmitsExactlyTheClientLimitAcrossAnEdge(t *testing.T) {
	bubble(t, "60 an hour", func(t *testing.T) {
		r := rig.New(t)
		look := func(in *rig.Instance, _ int) rig.Reply { return in.Challenge(unknown, client) }
		wantTally(t, stampede(r, 10, look), tally{notFound: 10})
		r.Advance(time.Hour - time.Millisecond)
		wantTally(t, stampede(r, crowd, look), tally{notFound: 50, throttled: crowd - 50})
		r.Advance(time.Millisecond)
		wantTally(t, stampede(r, crowd, look), tally{notFound: 10, throttled: crowd - 10})
	})
}

func TestRaceAdmitsExactlyThePhoneLimitAcrossAnEdge(t *testing.T) {
	bubble(t, "5 an hour", func(t *testing.T) {
		r := rig.New(t)
		send := func(in *rig.Instance, _ int) rig.Reply { return in.Send(phone) }
		wantTally(t, stampede(r, 2, send), tally{ok: 2})
		r.Advance(time.Hour - time.Millisecond)
		wantTally(t, stampede(r, crowd, send), tally{ok: 3, phoneLimit: crowd - 3})
		r.Advance(time.Millisecond)
		wantTally(t, stampede(r, crowd, send), tally{ok: 2, phoneLimit: crowd - 2})
		equal(t, "texts", texts(r), 7)
	})
}

func TestContentionIsNeverA5xx(t *testing.T) {
	// Every caller has to write the one item, and each store call takes 5 ms.
	bubble(t, "room for all", func(t *testing.T) {
		r := rig.New(t, rig.Settings{"throttle.challenge": "1000/1h"})
		r.Wire.Break(rig.Slow(5*time.Millisecond), "dynamodb")
		wantTally(t, stampede(r, crowd, func(in *rig.Instance, _ int) rig.Reply { return in.Challenge(unknown, client) }),
			tally{notFound: crowd})
	})
	bubble(t, "no time for all", func(t *testing.T) {
		r := rig.New(t, rig.Settings{"throttle.challenge": "1000/1h"})
		r.Wire.Break(rig.Slow(200*time.Millisecond), "dynamodb")
		got := stampede(r, 100, func(in *rig.Instance, _ int) rig.Reply { return in.Challenge(unknown, client) })
		if got[throttled] == 0 || got[throttled]+got[notFound] != 100 {
			t.Errorf("got %v, want those who ran out of time to be throttled", got)
		}
	})
}

// once runs act the first time that it is called, also if act leads to another call.
func once(act func()) func() {
	var done atomic.Bool
	return func() {
		if !done.Swap(true) {
			act()
		}
	}
}

func TestInterleavedWithAComparison(t *testing.T) {
	t.Run("a code rotated away does not succeed", func(t *testing.T) {
		r := rig.New(t)
		id, old := r.Open(phone)
		var fresh string
		r.BeforeCompare = once(func() { fresh = resend(t, r, id) })
		want(t, r.Verify(id, old), invalid)
		want(t, r.Consume(id), "auth.otp.consume.not_verified")
		want(t, r.Verify(id, fresh), ok)
	})
	t.Run("the same code succeeds once", func(t *testing.T) {
		r := rig.New(t)
		id, code := r.Open(phone)
		r.BeforeCompare = once(func() { want(t, r.Verify(id, code), ok) })
		want(t, r.Verify(id, code), alreadyUsed)
	})
}

// whileTexting runs act when a provider is next asked, and then applies the fault.
func whileTexting(r *rig.Rig, act func(code string), fault rig.Fault) {
	r.Wire.Intercept(func(c rig.WireCall) rig.Fault {
		if !c.Texts() {
			return nil
		}
		r.Wire.Intercept(nil)
		act(codeOf(c))
		return fault
	})
}

func TestInterleavedWithAResendsText(t *testing.T) {
	start := func(t *testing.T) (r *rig.Rig, id string) {
		r = rig.New(t)
		id, _ = r.Open(phone)
		r.Advance(time.Minute)
		return r, id
	}
	t.Run("the new code works as soon as it can arrive", func(t *testing.T) {
		r, id := start(t)
		whileTexting(r, func(code string) { equal(t, "verify", r.Verify(id, code).Key(), ok) }, nil)
		want(t, r.Resend(id), ok)
		want(t, r.Consume(id), ok)
	})
	t.Run("a guess counts against both codes", func(t *testing.T) {
		r, id := start(t)
		guessWrong(t, r, id, 2)
		whileTexting(r, func(string) { guessWrong(t, r, id, 3) }, nil)
		equal(t, "attempts", want(t, r.Resend(id), ok).Data["attemptsRemaining"], 2)
	})
	t.Run("a text that is then refused grants no guess", func(t *testing.T) {
		r, id := start(t)
		guessWrong(t, r, id, 4)
		whileTexting(r, func(code string) {
			guessWrong(t, r, id, 1)
			equal(t, "verify", r.Verify(id, code).Key(), exhausted)
		}, rig.Throttled)
		want(t, r.Resend(id), sendFailed)
		equal(t, "attempts", attemptsLeft(t, r, id), 0)
		equal(t, "texts left for the phone, as that code was guessed at", textsLeft(r), 3)
	})
}
