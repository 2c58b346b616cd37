package e2e

import (
	"maps"
	"sync/atomic"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// verified takes a challenge as far as consume, and returns the function that calls that.
func verified(t *testing.T, r *rig.Rig, number, purpose string) func(fields rig.Body) rig.Reply {
	t.Helper()
	id := want(t, r.Call("send", rig.Body{"phone": number, "purpose": purpose}, as(r, "user-1")), ok).ID()
	want(t, r.Verify(id, r.LastText().Code()), ok)
	return func(fields rig.Body) rig.Reply {
		body := rig.Body{"challengeId": id, "purpose": purpose}
		maps.Copy(body, fields)
		return r.Call("consume", body)
	}
}

func TestConsumeNeedsAnIAMIdentityAndAVerifiedChallenge(t *testing.T) {
	r := rig.New(t)
	id, code := r.Open(phone)
	want(t, r.Consume(unknown), notFound)
	want(t, r.Consume(id), "auth.otp.consume.not_verified")
	want(t, r.Verify(id, code), ok)
	want(t, r.Consume(id, func(r *rig.Request) {
		r.RequestContext.Identity.UserArn, r.RequestContext.AccountID = "", "123456789012"
		r.Headers["Authorization"] = "AWS4-HMAC-SHA256 Credential=made/up"
	}), "auth.forbidden")
	want(t, r.Consume(id), ok)
	want(t, r.Consume(id), consumed)
}

func TestSecondFactorNeedsTheAccountsPhone(t *testing.T) {
	consume := verified(t, rig.New(t), phone, "login-2fa")
	wantCause(t, consume(nil), "phone", "required")
	wantCause(t, consume(rig.Body{"phone": ""}), "phone", "no digits")
	want(t, consume(rig.Body{"phone": "+447400123457"}), mismatch)
	want(t, consume(rig.Body{"phone": phone, "purpose": "verify-phone-fan"}), mismatch)
	// A public purpose binds nobody, even if the request had a token.
	want(t, consume(rig.Body{"phone": phone, "subject": "user-1"}), mismatch)
	equal(t, "phone", want(t, consume(rig.Body{"phone": "+44 (0)7400 123456"}), ok).Data["phone"], phone)

	want(t, verified(t, rig.New(t), "+541123456789", "login-2fa")(rig.Body{"phone": "+5491123456789"}), ok)
}

func TestBoundSubjectMustMatch(t *testing.T) {
	for _, purpose := range []string{"verify-phone-profile", "2fa-setup"} {
		consume := verified(t, rig.New(t), phone, purpose)
		wantCause(t, consume(nil), "subject", "required")
		wantCause(t, consume(rig.Body{"subject": ""}), "subject", "empty")
		want(t, consume(rig.Body{"subject": "user-2"}), mismatch)
		equal(t, "subject", want(t, consume(rig.Body{"subject": "user-1"}), ok).Data["subject"], "user-1")
	}
}

func TestIdempotencyKeyRepeatsTheSameSuccess(t *testing.T) {
	r := rig.New(t)
	consume := verified(t, r, phone, "verify-phone-fan")
	first := want(t, consume(rig.Body{"idempotencyKey": "a"}), ok)
	r.Advance(time.Hour)
	retry := want(t, consume(rig.Body{"idempotencyKey": "a"}), ok)
	equal(t, "repeat", []any{first.Data["repeat"], retry.Data["repeat"]}, []any{nil, true})
	delete(retry.Data, "repeat")
	equal(t, "the retry", retry.Data, first.Data)
	want(t, consume(rig.Body{"idempotencyKey": "a", "phone": "+447400123457"}), mismatch)
	want(t, consume(rig.Body{"idempotencyKey": "b"}), consumed)
	want(t, consume(nil), consumed)
}

func TestExactlyOneConsumeWithAKeyIsNoRepeat(t *testing.T) {
	bubble(t, "in a race, with the first write's reply lost", func(t *testing.T) {
		r := rig.New(t)
		id, code := r.Open(phone)
		want(t, r.Verify(id, code), ok)
		var lost atomic.Bool
		r.Wire.Intercept(func(c rig.WireCall) rig.Fault {
			if c.Action == "UpdateItem" && !lost.Swap(true) {
				return rig.After(rig.Dropped)
			}
			return nil
		})
		var repeats atomic.Int64
		wantTally(t, stampede(r, 20, func(in *rig.Instance, _ int) rig.Reply {
			reply := in.Call("consume", rig.Body{"challengeId": id, "purpose": "verify-phone-fan", "idempotencyKey": "a"})
			if reply.Data["repeat"] == true {
				repeats.Add(1)
			}
			return reply
		}), tally{ok: 20})
		equal(t, "repeats", repeats.Load(), 19)
	})
}

func TestChallengeShowsItsConsumeWindowAndWhetherItIsConsumed(t *testing.T) {
	r := rig.New(t)
	id, code := r.Open(phone)
	look := func() []any {
		data := want(t, r.Challenge(id), ok).Data
		return []any{data["status"], data["consumeBy"], data["consumed"]}
	}
	equal(t, "pending", look(), []any{"pending", nil, nil})
	r.Advance(time.Minute)
	want(t, r.Verify(id, code), ok)
	equal(t, "verified", look(), []any{"verified", "2026-04-29T20:16:00.000Z", nil})
	want(t, r.Consume(id), ok)
	equal(t, "consumed", look(), []any{"verified", "2026-04-29T20:16:00.000Z", true})
}

func TestSignInIsPublicOnlyIfListedAndNeedsTheAccountsPhone(t *testing.T) {
	r := rig.New(t)
	wantCause(t, r.Call("send", rig.Body{"phone": phone, "purpose": "sign-in"}), "purpose", "auth.public_purposes")
	r.Store(rig.Settings{"auth.public_purposes": []string{"verify-phone-fan", "sign-in"}})
	consume := verified(t, r, phone, "sign-in")
	wantCause(t, consume(nil), "phone", "required")
	want(t, consume(rig.Body{"phone": "+447400123457"}), mismatch)
	want(t, consume(rig.Body{"phone": phone, "purpose": "login-2fa"}), mismatch)
	want(t, consume(rig.Body{"phone": phone}), ok)
	equal(t, "sign-up texts left", textsLeft(r), 4)
}

func TestBackendsSignInSharesItsAllowanceWithSignUpAndNotWithSecondFactors(t *testing.T) {
	r := rig.New(t)
	for range 5 {
		want(t, r.Start(phone, rig.Body{"purpose": "sign-in"}), ok)
	}
	want(t, r.Start(phone, rig.Body{"purpose": "verify-phone-fan"}), phoneLimit)
	want(t, r.Start(phone, nil), ok)
}
