package e2e

import (
	"fmt"
	"maps"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const theKey = "7c9e6679-7425-40de-944b-e07fc1f90ae7"

func keyed(changes ...rig.Body) rig.Body {
	body := rig.Body{"phone": phone, "purpose": "verify-phone-fan", "idempotencyKey": theKey}
	for _, c := range changes {
		maps.Copy(body, c)
	}
	return body
}

// sendsLeft uses up the client's limit on sends, and says how much there was.
func sendsLeft(r *rig.Rig) (n int) {
	for r.Call("send", "{", client).Key() == badRequest {
		n++
	}
	return n
}

func TestRepeatGetsTheSameChallengeAndSpendsNothing(t *testing.T) {
	r := rig.New(t)
	first := want(t, r.Call("send", keyed(), client), ok)
	equal(t, "UUID version", first.ID()[14:15], "4")
	r.AddSecret("OTP_CODE_KEY", "a rotation changes nothing")
	for name, again := range map[string]rig.Reply{
		"at once":              r.Call("send", keyed(), client),
		"on another instance":  r.NewInstance().Call("send", keyed(), client),
		"from another address": r.Call("send", keyed()),
		"spelt differently":    r.Call("send", keyed(rig.Body{"phone": "07400 123456", "region": "gb", "idempotencyKey": strings.ToUpper(theKey)}), client),
	} {
		equal(t, name, want(t, again, ok).Body, first.Body)
		equal(t, "its line", []any{again.Line["repeat"], again.Line["Sends"]}, []any{true, nil})
	}
	equal(t, "texts, and sends left", []int{texts(r), sendsLeft(r)}, []int{1, 2})

	r.Store(rig.Settings{"sms.paused": true})
	equal(t, "with the sends used up, in a pause", want(t, r.Call("send", keyed(), client), ok).ID(), first.ID())
	want(t, r.Verify(first.ID(), r.LastText().Code()), ok)
	r.Advance(time.Hour)
	equal(t, "after the expiry", want(t, r.Call("send", keyed(), client), ok).Data["expiresAt"], first.Data["expiresAt"])
	equal(t, "texts", texts(r), 1)
}

func TestKeyGetsNothingWithAnotherPhonePurposeOrSubject(t *testing.T) {
	r, ids := rig.New(t), map[string]bool{}
	for _, reply := range []rig.Reply{
		r.Call("send", keyed()),
		r.Call("send", keyed(rig.Body{"phone": scattered(1)})),
		r.Call("send", keyed(rig.Body{"purpose": "login-2fa"})),
		r.Call("send", keyed(rig.Body{"purpose": "2fa-setup"}), as(r, "user-1")),
		r.Call("send", keyed(rig.Body{"purpose": "2fa-setup"}), as(r, "user-2")),
	} {
		ids[want(t, reply, ok).ID()] = true
	}
	equal(t, "challenges and texts", []int{len(ids), texts(r)}, []int{5, 5})
	for range 3 {
		want(t, r.Call("send", keyed(rig.Body{"purpose": "2fa-setup"}), client), unauthorized)
	}
	want(t, r.Call("send", keyed(rig.Body{"purpose": "2fa-setup"}), client), throttled)

	table := fmt.Sprintf("%s", must.Get(rig.Dump(r.Cloud)))
	equal(t, "in the table", rig.Leaks(table, []string{theKey, strings.ReplaceAll(theKey, "-", ""), theKey[:13]}), "[]")
	for bad, cause := range map[string]string{"retry-1": "UUID", "": "UUID", uuid.Nil.String(): "random"} {
		wantCause(t, r.Call("send", keyed(rig.Body{"idempotencyKey": bad})), "idempotencyKey", cause)
	}
}

func TestNewKeysAndRepeatsAreBothBounded(t *testing.T) {
	r := rig.New(t)
	fresh := func(i int) rig.Reply {
		return r.Call("send", keyed(rig.Body{"phone": scattered(i), "idempotencyKey": uuid.NewString()}), client)
	}
	want(t, r.Call("send", keyed(), client), ok)
	want(t, fresh(1), ok)
	want(t, fresh(2), ok)
	want(t, fresh(3), throttled)
	for range 60 {
		want(t, r.Call("send", keyed(), client), ok)
	}
	want(t, r.Call("send", keyed(), client), throttled)
	equal(t, "texts", texts(r), 3)
}

func TestRepeatsOfARefusedSendAreBounded(t *testing.T) {
	r := rig.New(t, rig.Settings{"sms.paused": true})
	for range 1 + 60 {
		want(t, r.Call("send", keyed(), client), blocked)
	}
	want(t, r.Call("send", keyed(), client), throttled)
}

func TestFloodOfKeyedSendsSoonMakesNoStoreCallAndCostsLaterUsersNothing(t *testing.T) {
	for name, key := range map[string]func() string{"one key": func() string { return theKey }, "new keys": uuid.NewString} {
		r := rig.New(t)
		for i := range 200 {
			if r.Call("send", keyed(rig.Body{"idempotencyKey": key()}), client); i == 100 {
				r.Wire.Drain()
			}
		}
		equal(t, "calls late in a flood of "+name, len(r.Wire.Drain()), 0)
		r.Advance(10 * time.Minute)
		later := keyed(rig.Body{"phone": scattered(1)})
		want(t, r.Call("send", later, client), ok)
		if name == "new keys" {
			want(t, r.Call("send", later, client), ok)
		}
	}
}

func TestTestNumbersIDSaysNothingOfItsCode(t *testing.T) {
	r := rig.New(t, testNumber(phone, "424242"))
	id := want(t, r.Call("send", keyed()), ok).ID()
	equal(t, "a repeat", want(t, r.Call("send", keyed()), ok).ID(), id)
	// Whoever can work out the id without the hashing key can try every code against it.
	r.AddSecret("OTP_CODE_KEY", "another key")
	equal(t, "the same id under another key", want(t, r.NewInstance().Call("send", keyed()), ok).ID() == id, false)
}

func TestRaceOfRepeatsSendsOneText(t *testing.T) {
	for name, from := range map[string][]rig.Option{"one client": {client}, "many clients": nil} {
		bubble(t, name, func(t *testing.T) {
			r := rig.New(t, rig.Settings{"throttle.challenge": "1000/1h"})
			r.Wire.Break(rig.Slow(time.Second), "sns")
			var ids sync.Map
			wantTally(t, stampede(r, crowd, func(in *rig.Instance, _ int) rig.Reply {
				reply := in.Call("send", keyed(), from...)
				ids.Store(reply.ID(), true)
				return reply
			}), tally{ok: crowd})
			equal(t, "texts", texts(r), 1)
			for id := range ids.Range {
				want(t, r.Verify(id.(string), r.LastText().Code()), ok)
			}
			equal(t, "sends left, and texts for the phone", []int{sendsLeft(r), textsLeft(r)}, []int{3 - len(from), 4})
		})
	}
}

func TestRepeatOfARefusedSendTriesAgain(t *testing.T) {
	r := rig.New(t, turnstile, rig.Settings{"guard.captcha_always": true})
	want(t, r.Call("send", keyed(), client), needCaptcha)
	r.Wire.Break(rig.Throttled, "sns")
	for range 6 {
		want(t, r.Call("send", keyed(rig.Body{"captchaToken": solved()}), client), sendFailed)
	}
	r.Wire.Intercept(nil)
	id := want(t, r.Call("send", keyed(rig.Body{"captchaToken": solved()}), client), ok).ID()
	want(t, r.Verify(id, r.LastText().Code()), ok)
	equal(t, "texts, budget spent, and sends left", []int{texts(r), budgetSpent(t, r), sendsLeft(r)}, []int{1, 1, 2})
}

func TestRepeatOfATextOfUnknownFateSendsNoOther(t *testing.T) {
	eachProvider(t, map[string]rig.Fault{"hang": rig.Hang, "sent, then dropped": rig.After(rig.Dropped)}, func(t *testing.T, r *rig.Rig, fail func()) {
		fail()
		id := want(t, r.Call("send", keyed()), ok).ID()
		equal(t, "the repeat", want(t, r.Call("send", keyed()), ok).ID(), id)
		calls, _ := providerCalls(r)
		equal(t, "calls to the provider", len(calls), 1)
	})
}

func TestRepeatWaitsToLearnWhetherTheFirstTextWent(t *testing.T) {
	bubble(t, "it is refused", func(t *testing.T) {
		r, repeat := rig.New(t), make(chan rig.Reply)
		whileTexting(r, func(string) {
			go func() { repeat <- r.NewInstance().Call("send", keyed()) }()
			time.Sleep(2 * time.Second)
		}, rig.Throttled)
		want(t, r.Call("send", keyed()), sendFailed)
		want(t, r.Verify(want(t, <-repeat, ok).ID(), r.LastText().Code()), ok)
		equal(t, "texts", texts(r), 1)
	})
	bubble(t, "every provider is slow to refuse", func(t *testing.T) {
		r := rig.New(t, threeProviders)
		r.Wire.Break(rig.ConnectHangs, "sns", "twilio")
		got := stampede(r, 3, func(in *rig.Instance, i int) rig.Reply {
			time.Sleep(time.Duration(i) * 500 * time.Millisecond)
			return in.Call("send", keyed())
		})
		equal(t, fmt.Sprint("successes in ", got), got[ok], 0)
	})
	bubble(t, "it stalls before its code is stored", func(t *testing.T) {
		r := rig.New(t)
		var repeat rig.Reply
		r.Wire.Intercept(func(c rig.WireCall) rig.Fault {
			if strings.HasPrefix(c.Key, "budget#") {
				r.Wire.Intercept(nil)
				repeat = r.NewInstance().Call("send", keyed())
			}
			return nil
		})
		want(t, r.Call("send", keyed()), unavailable)
		want(t, r.Verify(want(t, repeat, ok).ID(), r.LastText().Code()), ok)
		equal(t, "texts, and texts left", []int{texts(r), textsLeft(r)}, []int{1, 4})
	})
}

// The holder of a key can work out its challenge's id, and so guess while the text is being refused.
func TestRefusedKeyedSendGivesNoFreeGuesses(t *testing.T) {
	other := rig.New(t)
	id := want(t, other.Call("send", keyed()), ok).ID()
	r := rig.New(t, rig.Settings{"auth.otp_resend_cooldown_seconds": 0})
	for range 5 {
		whileTexting(r, func(code string) {
			equal(t, "a guess", r.Verify(id, string('0'+(code[0]-'0'+1)%10)+code[1:]).Key(), invalid)
			equal(t, "a resend", r.Resend(id).Key(), cooldown)
		}, rig.Throttled)
		want(t, r.Call("send", keyed()), sendFailed)
		want(t, r.Challenge(id), notFound)
	}
	want(t, r.Call("send", keyed()), phoneLimit)
}

func TestRepeatAfterAnOutageAtAnyStoreCallSendsAtMostOneText(t *testing.T) {
	eachStoreCallOf(t, "keyed send", func(t *testing.T, s step, at string, fault rig.Fault) {
		r, _, _, first := s.run(t, outageFrom(at, fault))
		id := want(t, r.Call("send", keyed(), client), ok).ID()
		equal(t, "the same challenge", first.Key() != ok || first.ID() == id, true)
		// One text is the step's own preparation.
		if texts(r) == 1 {
			// The code's write landed unheard, so nothing shows that no text followed. A resend cures that.
			equal(t, "no text after a fault at", at, "UpdateItem challenge 2")
			r.Advance(30 * time.Second)
			want(t, r.Resend(id), ok)
		}
		equal(t, "texts", texts(r), 2)
		want(t, r.Verify(id, r.LastText().Code()), ok)
	})
}

func TestCorrectedSpellingIsTextedAndStillCountsAsOnePhone(t *testing.T) {
	for name, send := range map[string]func(r *rig.Rig, number string) string{
		"one key": func(r *rig.Rig, number string) string { return r.Call("send", keyed(rig.Body{"phone": number})).ID() },
		"Twilio":  func(r *rig.Rig, number string) string { return create(r.Instance, number).SID() },
	} {
		r := rig.New(t)
		first, second := send(r, "+541123456789"), send(r, "+5491123456789")
		equal(t, name, []any{first == second, texts(r), r.LastText().Phone}, []any{false, 2, "+5491123456789"})
		equal(t, "the same again", send(r, "+5491123456789"), second)
		limits := 0
		for key := range must.Get(rig.ItemSizes(t.Context(), r.Cloud)) {
			if strings.HasPrefix(key, "phone#") || strings.HasPrefix(key, "backend#") {
				limits++
			}
		}
		equal(t, "phones that the limits see", limits, 1)
	}
}
