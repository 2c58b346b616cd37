package e2e

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

var storeFaults = map[string]rig.Fault{
	"error before": rig.ServerError, "throttled": rig.Throttled, "hang": rig.Hang,
	"lands, then 500": rig.After(rig.ServerError), "lands, then dropped": rig.After(rig.Dropped), "lands, then hangs": rig.After(rig.Hang),
}

// twice is a limit that shows a request counted once: exactly one more fits.
var twice = rig.Settings{"throttle.send": "2/1h", "throttle.verify": "2/1h", "throttle.resend": "2/1h", "throttle.challenge": "2/1h"}

// A step is one request to put faults into, made on an open challenge.
type step struct {
	function string
	prepare  func(r *rig.Rig, id, code string)
	call     func(r *rig.Rig, id, code string, options ...rig.Option) rig.Reply
	// key is its result with no fault; attempts and texts are what it then uses up.
	key             string
	attempts, texts int
}

var steps = map[string]step{
	"send":       {"send", nil, func(r *rig.Rig, _, _ string, o ...rig.Option) rig.Reply { return r.Send(phone, o...) }, ok, 0, 1},
	"keyed send": {"send", nil, func(r *rig.Rig, _, _ string, o ...rig.Option) rig.Reply { return r.Call("send", keyed(), o...) }, ok, 0, 1},
	"start": {"start", nil, func(r *rig.Rig, _, _ string, o ...rig.Option) rig.Reply {
		return r.Start(phone, rig.Body{"idempotencyKey": theKey, "clientIp": "203.0.113.7"}, o...)
	}, ok, 0, 1},
	"right code": {
		"verify", nil, func(r *rig.Rig, id, code string, o ...rig.Option) rig.Reply { return r.Verify(id, code, o...) }, ok, 0, 0,
	},
	"wrong code": {
		"verify", nil, func(r *rig.Rig, id, _ string, o ...rig.Option) rig.Reply { return r.Verify(id, r.Wrong(), o...) }, invalid, 1, 0,
	},
	"resend":    {"resend", nil, func(r *rig.Rig, id, _ string, o ...rig.Option) rig.Reply { return r.Resend(id, o...) }, ok, 0, 1},
	"challenge": {"challenge", nil, func(r *rig.Rig, id, _ string, o ...rig.Option) rig.Reply { return r.Challenge(id, o...) }, ok, 0, 0},
	"consume": {
		"consume", func(r *rig.Rig, id, code string) { r.Verify(id, code) },
		func(r *rig.Rig, id, _ string, o ...rig.Option) rig.Reply { return r.Consume(id, o...) }, ok, 0, 0,
	},
}

// run makes the step on a cold instance. It shows choose each store call by a name that is the same
// in every run, since calls made side by side come in any order.
func (s step) run(t *testing.T, choose func(name string) rig.Fault) (r *rig.Rig, id, code string, reply rig.Reply) {
	r = rig.New(t, twice)
	id, code = r.Open(phone)
	if s.prepare != nil {
		s.prepare(r, id, code)
	}
	r.Advance(time.Minute)
	r.Restart()
	var mu sync.Mutex
	seen := map[string]int{}
	r.Wire.Intercept(func(c rig.WireCall) rig.Fault {
		if c.Service != "dynamodb" {
			return nil
		}
		mu.Lock()
		defer mu.Unlock()
		kind := c.Action + " " + c.Key
		if prefix, _, _ := strings.Cut(c.Key, "#"); prefix == "challenge" || prefix == "budget" {
			kind = c.Action + " " + prefix
		}
		seen[kind]++
		return choose(fmt.Sprint(kind, " ", seen[kind]))
	})
	reply = s.call(r, id, code, client)
	r.Wire.Intercept(nil)
	return r, id, code, reply
}

// outageFrom has the store call of this name fail, and every one after it.
func outageFrom(at string, fault rig.Fault) func(name string) rig.Fault {
	down := false
	return func(name string) rig.Fault {
		if down = down || name == at; down {
			return fault
		}
		return nil
	}
}

// eachStoreCall runs test for every fault at every store call of every step.
func eachStoreCall(t *testing.T, test func(t *testing.T, s step, at string, fault rig.Fault)) {
	for stepName := range steps {
		eachStoreCallOf(t, stepName, test)
	}
}

func eachStoreCallOf(t *testing.T, stepName string, test func(t *testing.T, s step, at string, fault rig.Fault)) {
	s := steps[stepName]
	var names []string
	s.run(t, func(name string) rig.Fault { names = append(names, name); return nil })
	if len(names) < 3 {
		t.Fatalf("%s made only the calls %v", stepName, names)
	}
	for _, at := range names {
		for faultName, fault := range storeFaults {
			bubble(t, stepName+"/"+at+"/"+faultName, func(t *testing.T) { test(t, s, at, fault) })
		}
	}
}

func TestOneStoreFaultChangesNothing(t *testing.T) {
	eachStoreCall(t, func(t *testing.T, s step, at string, fault rig.Fault) {
		injected := false
		r, id, _, reply := s.run(t, func(name string) rig.Fault {
			if name != at {
				return nil
			}
			injected = true
			return fault
		})
		equal(t, "injected", injected, true)
		want(t, reply, s.key)
		equal(t, "attempts", attemptsLeft(t, r, id), 5-s.attempts)
		equal(t, "texts", texts(r), 1+s.texts)
		equal(t, "budget spent", budgetSpent(t, r), 1+s.texts)
		if s.texts > 0 {
			want(t, r.Verify(reply.ID(), r.LastText().Code()), ok)
		}
		if s.function == "start" {
			for _, key := range []string{ok, throttled} {
				want(t, r.Start(phone, rig.Body{"clientIp": "203.0.113.7"}), key)
			}
			return
		}
		if s.function != "consume" {
			want(t, r.Call(s.function, "{", client), badRequest)
			want(t, r.Call(s.function, "{", client), throttled)
		}
		equal(t, "texts left for the phone", textsLeft(r), 4-s.texts)
	})
}

func TestStoreOutageIsA503AndTheCodeWorksAfterwards(t *testing.T) {
	eachStoreCall(t, func(t *testing.T, s step, at string, fault rig.Fault) {
		r, id, code, reply := s.run(t, outageFrom(at, fault))
		// Bookkeeping that fails after the work is done leaves a success, and says so.
		if done := reply.Key() == ok && reply.Line["warnings"] != nil; !done {
			want(t, reply, unavailable)
		}
		if (s.function == "send" || s.function == "start") && reply.Key() == ok {
			id, code = reply.ID(), r.LastText().Code()
		}
		switch status := r.Challenge(id).Data["status"]; {
		case status == "verified":
			// The last write may have landed unheard. Only the right code can have caused that.
			equal(t, "verified by", s.function == "consume" || s.function == "verify" && s.key == ok, true)
		case s.function == "resend":
			want(t, r.Verify(id, r.LastText().Code()), ok)
		default:
			equal(t, "a success", reply.Key() == ok && s.function == "verify", false)
			want(t, r.Verify(id, code), ok)
		}
	})
}

func TestBurstOfThrottlingDoesNotBurnTheLastAttempt(t *testing.T) {
	bubble(t, "half a second, after the claim", func(t *testing.T) {
		r := rig.New(t)
		id, code := r.Open(phone)
		guessWrong(t, r, id, 4)
		r.BeforeCompare = func() {
			r.Wire.Break(rig.Throttled, "dynamodb")
			time.AfterFunc(500*time.Millisecond, func() { r.Wire.Intercept(nil) })
		}
		want(t, r.Verify(id, code), ok)
	})
}

func TestHangEndsInsideAShortDeadline(t *testing.T) {
	for name, s := range steps {
		for _, service := range []string{"dynamodb", "secretsmanager"} {
			if s.function == "consume" && service == "secretsmanager" {
				continue
			}
			bubble(t, name+"/"+service, func(t *testing.T) {
				r := rig.New(t)
				id, code := r.Open(phone)
				r.Restart()
				r.Wire.Break(rig.Hang, service)
				// The rig fails a reply that comes after the deadline.
				want(t, s.call(r, id, code, func(r *rig.Request) { r.Timeout = time.Second }), unavailable)
				r.Wire.Intercept(nil)
				want(t, r.Verify(id, code), ok)
			})
		}
	}
}

func TestLostReplyIsRecognisedAfterOtherWriters(t *testing.T) {
	// loseReply lets the nth write to an item land, runs others, and then drops the reply.
	loseReply := func(r *rig.Rig, prefix string, n int, others func()) {
		r.Wire.Intercept(func(c rig.WireCall) rig.Fault {
			if c.Action != "UpdateItem" || !strings.HasPrefix(c.Key, prefix) {
				return nil
			}
			if n--; n > 0 {
				return nil
			}
			r.Wire.Intercept(nil)
			return rig.After(rig.Before(others, rig.Dropped))
		})
	}
	bubble(t, "a claim", func(t *testing.T) {
		r := rig.New(t)
		id, code := r.Open(phone)
		loseReply(r, "challenge#", 1, func() { guessWrong(t, r, id, 4) })
		want(t, r.Verify(id, code), ok)
	})
	bubble(t, "a success", func(t *testing.T) {
		r := rig.New(t)
		id, code := r.Open(phone)
		loseReply(r, "challenge#", 2, func() { equal(t, "consume", r.Consume(id).Key(), ok) })
		want(t, r.Verify(id, code), ok)
	})
	bubble(t, "a phone's limit", func(t *testing.T) {
		r := rig.New(t)
		loseReply(r, "phone#", 1, func() { equal(t, "texts for others", textsLeft(r), 4) })
		want(t, r.Send(phone), ok)
	})
	for n := 1; n <= 3; n++ {
		bubble(t, fmt.Sprint("a resend's write ", n), func(t *testing.T) {
			r := rig.New(t)
			id, _ := r.Open(phone)
			r.Advance(time.Minute)
			loseReply(r, "challenge#", n, func() { guessWrong(t, r, id, 1) })
			equal(t, "resendCount", want(t, r.Resend(id), ok).Data["resendCount"], 1)
			equal(t, "texts", texts(r), 2)
			want(t, r.Verify(id, r.LastText().Code()), ok)
		})
	}
}

func TestGuessClaimedBeforeAResendsCodeIsNotComparedWithIt(t *testing.T) {
	bubble(t, "the claim's reply is lost while the resend stores its code", func(t *testing.T) {
		r := rig.New(t)
		id, _ := r.Open(phone)
		r.Advance(time.Minute)
		var resending sync.WaitGroup
		var lost atomic.Bool
		r.Wire.Intercept(func(c rig.WireCall) rig.Fault {
			if c.Function == "verify" && c.Action == "UpdateItem" && strings.HasPrefix(c.Key, "challenge#") && !lost.Swap(true) {
				return rig.After(rig.Before(func() { resending.Go(func() { r.Resend(id) }); time.Sleep(100 * time.Millisecond) }, rig.Dropped))
			}
			return map[bool]rig.Fault{true: rig.Slow(time.Second)}[c.Texts()]
		})
		want(t, r.Verify(id, r.Wrong()), invalid)
		resending.Wait()
		equal(t, "comparisons, and attempts at the new code", []any{r.Comparisons.Load(), attemptsLeft(t, r, id)}, []any{1, 5})
	})
}
