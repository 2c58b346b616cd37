package e2e

import (
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// trips counts the store round trips that a request makes in sequence. It needs a bubble's clock.
func trips(t *testing.T, r *rig.Rig, call func() rig.Reply) int {
	r.Wire.Break(rig.Slow(time.Millisecond), "dynamodb")
	defer r.Wire.Intercept(nil)
	start := time.Now()
	want(t, call(), ok)
	return int(time.Since(start) / time.Millisecond)
}

func TestVerifyTakesFourRoundTripsAndAtMostSix(t *testing.T) {
	for mode, fewest := range map[string]int{"off": 3, "enforce": 4} {
		bubble(t, mode, func(t *testing.T) {
			r := rig.New(t, rig.Settings{"guard.mode": mode})
			verify := func(in *rig.Instance, ip string) int {
				id, code := r.Open(scattered(texts(r)))
				return trips(t, r, func() rig.Reply { return in.Verify(id, code, rig.From(ip)) })
			}
			equal(t, "a new client", verify(r.Instance, "203.0.113.1"), fewest)
			equal(t, "a client seen before", verify(r.Instance, "203.0.113.1"), fewest+1)
			equal(t, "a new client on a cold instance", verify(r.NewInstance(), "203.0.113.2"), fewest+1)
			equal(t, "a client seen before on a cold instance", verify(r.NewInstance(), "203.0.113.2"), fewest+2)
		})
	}
}

func TestSendTakesTheSameFewRoundTripsForAStranger(t *testing.T) {
	bubble(t, "hashing takes no time here", func(t *testing.T) {
		r := rig.New(t)
		r.Open(scattered(0))
		// The client, the turn, the verify limit, the phone, the guard twice, the budget, the code and the answer.
		equal(t, "without a key", trips(t, r, func() rig.Reply { return r.Send(scattered(1)) }), 9)
		equal(t, "with one", trips(t, r, func() rig.Reply { return r.Call("send", keyed()) }), 10)
	})
}

func TestLargestItemsStayUnderOneKilobyte(t *testing.T) {
	r := rig.New(t)
	for range 100 {
		r.Challenge(unknown, client)
	}
	for i := range 200 {
		id, code := r.Open(scattered(i))
		want(t, r.Verify(id, code), ok)
	}
	// A Cognito subject, every resend and guess, and an idempotency key.
	const subject = "5f0c3a52-6f0e-4a4b-9d4e-0d6c1f1f7a11"
	token := as(r, subject)
	id := want(t, r.Call("send", rig.Body{"phone": "+5491123456789", "purpose": "verify-phone-profile", "locale": "pt-BR", "idempotencyKey": theKey}, token), ok).ID()
	check := func(string) {
		for key, size := range must.Get(rig.ItemSizes(t.Context(), r.Cloud)) {
			if size > 1024 {
				t.Errorf("%s has %d bytes", key, size)
			}
		}
	}
	r.Advance(123 * time.Millisecond)
	for range 3 {
		guessWrong(t, r, id, 5)
		whileTexting(r, check, nil)
		resend(t, r, id)
	}
	guessWrong(t, r, id, 4)
	want(t, r.Verify(id, r.LastText().Code()), ok)
	want(t, r.Call("consume", rig.Body{"challengeId": id, "purpose": "verify-phone-profile", "subject": subject, "idempotencyKey": id}), ok)
	check("")
}
