package e2e

import (
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func TestVerifyTakesAtMostFiveRoundTrips(t *testing.T) {
	bubble(t, "a millisecond a trip, on the bubble's clock", func(t *testing.T) {
		r := rig.New(t)
		trips := func(in *rig.Instance, ip string) int {
			id, code := r.Open(scattered(texts(r)))
			r.Wire.Break(rig.Slow(time.Millisecond), "dynamodb")
			defer r.Wire.Intercept(nil)
			start := time.Now()
			want(t, in.Verify(id, code, rig.From(ip)), ok)
			return int(time.Since(start) / time.Millisecond)
		}
		equal(t, "a new client", trips(r.Instance, "203.0.113.1"), 4)
		equal(t, "a client seen before", trips(r.Instance, "203.0.113.1"), 5)
		equal(t, "a new client on a cold instance", trips(r.NewInstance(), "203.0.113.2"), 5)
		equal(t, "a client seen before on a cold instance", trips(r.NewInstance(), "203.0.113.2"), 5)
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
	token := rig.Bearer(must(local.Token(subject, r.Now())))
	id := want(t, r.Call("send", rig.Body{"phone": "+5491123456789", "purpose": "verify-phone-profile", "locale": "pt-BR", "idempotencyKey": theKey}, token), ok).ID()
	check := func(string) {
		for key, size := range must(rig.ItemSizes(t.Context(), r.Cloud)) {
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
