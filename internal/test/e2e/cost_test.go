package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/store"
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

func TestVerifyTakesFourRoundTripsAndAtMostFive(t *testing.T) {
	for mode, fewest := range map[string]int{"off": 3, "enforce": 4} {
		bubble(t, mode, func(t *testing.T) {
			r := rig.New(t, rig.Settings{"guard.mode": mode})
			verify := func(in *rig.Instance, ip string) int {
				id, code := r.Open(scattered(texts(r)))
				return trips(t, r, func() rig.Reply { return in.Verify(id, code, rig.From(ip)) })
			}
			equal(t, "a new client", verify(r.Instance, "203.0.113.1"), fewest)
			equal(t, "a client seen before", verify(r.Instance, "203.0.113.1"), fewest+1)
			equal(t, "a new client on a cold instance", verify(r.NewInstance(), "203.0.113.2"), fewest)
			equal(t, "a client seen before on a cold instance", verify(r.NewInstance(), "203.0.113.2"), fewest+1)
		})
	}
}

func TestSendWritesTheProvidersAnswerOnlyIfItIsNeeded(t *testing.T) {
	second := []string{"sns_secondary"}
	for name, c := range map[string]struct {
		fault    rig.Fault
		failover []string
		receipts bool
		writes   int
		stored   string
	}{
		"accepted":      {nil, second, false, 1, "sns accepted presumed"},
		"with receipts": {nil, second, true, 2, "sns accepted"},
		"refused":       {rig.Throttled, second, false, 2, "sns refused, sns_secondary accepted"},
		"unknown":       {rig.Dropped, []string{}, false, 2, "sns unknown"},
	} {
		r, writes := rig.New(t, threeProviders, rig.Settings{"external.sms.failover": c.failover}), 0
		if c.receipts {
			r.TakeReceipts()
		}
		r.Wire.Intercept(func(call rig.WireCall) rig.Fault {
			if strings.HasPrefix(call.Key, otp.ChallengePrefix) {
				writes++
			}
			return map[string]rig.Fault{"sns": c.fault}[provider(call)]
		})
		id := want(t, r.Send(phone), ok).ID()
		var stored []string
		for _, d := range must.Get(store.Read[challenge.Challenge](t.Context(), r.Cloud.Table(), otp.ChallengeKey(id))).Value.Deliveries {
			stored = append(stored, d.Provider+" "+d.Result+map[bool]string{true: " presumed"}[d.Presumed()])
		}
		equal(t, name, []any{writes, strings.Join(stored, ", ")}, []any{c.writes, c.stored})
	}
}

func TestNoReceiptIsExpectedOfAPresumedText(t *testing.T) {
	r := rig.New(t)
	id, _ := r.Open(phone)
	r.TakeReceipts()
	equal(t, "receiptExpected", want(t, r.Challenge(id), ok).Data["receiptExpected"], nil)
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

// An emulator's reads are never stale, so only the request can show this.
func TestOnlyTheGuardsBalancesAreReadInconsistently(t *testing.T) {
	r := rig.New(t)
	id := want(t, r.Call("send", keyed()), ok).ID()
	want(t, r.Verify(id, r.LastText().Code()), ok)
	want(t, r.Consume(id), ok)
	for _, c := range r.Wire.Drain() {
		if c.Action == "GetItem" {
			equal(t, c.Key+" is read consistently", strings.Contains(string(c.Body), `"ConsistentRead":true`), !strings.HasPrefix(c.Key, "guard#debt#"))
		}
	}
}
