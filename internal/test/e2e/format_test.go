package e2e

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// dump is a table in DynamoDB's JSON, with what its users knew.
type dump struct {
	Items          []json.RawMessage
	Open, Consumed string
	// Codes are the open challenge's first and second.
	Codes []string
}

// restore loads the format 1 table, with each old string replaced by its new one.
func restore(t *testing.T, oldNew ...string) (*rig.Rig, dump) {
	var d dump
	equal(t, "decoding", json.Unmarshal(must.Get(os.ReadFile("testdata/format1.json")), &d), nil)
	r := rig.New(t)
	for i, item := range d.Items {
		d.Items[i] = json.RawMessage(strings.NewReplacer(oldNew...).Replace(string(item)))
	}
	equal(t, "restoring", rig.Restore(r.Cloud, d.Items), nil)
	r.Advance(2 * time.Minute)
	return r, d
}

func TestFormat1OpensWhole(t *testing.T) {
	r, d := restore(t)
	equal(t, "the open challenge", want(t, r.Challenge(d.Open, client), ok).Data, rig.Body{
		"challengeId": d.Open, "purpose": "verify-phone-fan", "phoneMask": "+44 ••• ••• 3456", "status": "pending", "attemptsRemaining": 3,
		"channel": "sms", "channels": []string{"sms"},
		"expiresAt": "2026-04-29T20:15:55.000Z", "resendAvailableAt": "2026-04-29T20:06:25.000Z",
	})
	want(t, r.Challenge(d.Open, client), throttled)
	equal(t, "budget", budgetSpent(t, r), 9)
	equal(t, "override", want(t, r.Send("+4915123456789"), blocked).Line["guardReason"], "operator_block")

	redeem := rig.Body{"challengeId": d.Consumed, "purpose": "2fa-setup", "subject": "user-1"}
	want(t, r.Call("consume", redeem), consumed)
	redeem["idempotencyKey"] = "a"
	equal(t, "verifiedAt", want(t, r.Call("consume", redeem), ok).Data["verifiedAt"], "2026-04-29T20:05:25.000Z")

	for _, code := range d.Codes {
		r, _ := restore(t)
		want(t, r.Verify(d.Open, code), ok)
		equal(t, "texts left for the phone", textsLeft(r), 3)
	}
}

// relabel gives every item of one kind format 2, as a later release might. Its result is 0 while all are unchanged.
func relabel(t *testing.T, r *rig.Rig, kind string) (changed func() int) {
	of := func() (items []json.RawMessage) {
		return slices.DeleteFunc(must.Get(rig.Dump(r.Cloud)), func(item json.RawMessage) bool { return !bytes.Contains(item, []byte(`"pk":{"S":"`+kind)) })
	}
	items := of()
	for i, item := range items {
		items[i] = bytes.Replace(item, []byte(`"format":{"N":"1"}`), []byte(`"format":{"N":"2"}`), 1)
	}
	equal(t, "relabelling", rig.Restore(r.Cloud, items), nil)
	return func() int {
		return len(slices.DeleteFunc(of(), func(item json.RawMessage) bool {
			return !slices.ContainsFunc(items, func(was json.RawMessage) bool { return bytes.Equal(was, item) })
		})) - len(items)
	}
}

func TestKindOfItemInALaterFormatIsLeftAloneAndFailsOnlyWhatNeedsIt(t *testing.T) {
	for kind, c := range map[string]struct{ send, verify string }{
		"challenge": {ok, unavailable}, "budget": {unavailable, ok}, "phone": {unavailable, ok}, "guard": {unavailable, ok}, "settings": {blocked, ok},
	} {
		r := rig.New(t)
		r.Store(rig.Settings{"sms.brand": "Acme"})
		known, code := r.Open(phone)
		want(t, r.Verify(known, code), ok)
		// Enough to make every shard of the budget.
		for i := range 16 {
			r.Open(scattered(i))
		}
		id, code := r.Open(phone)
		changed := relabel(t, r, kind)
		r.Restart()
		equal(t, kind, []any{r.Send(phone).Key(), r.Verify(id, code).Key(), changed()}, []any{c.send, c.verify, 0})
	}
}

func TestFieldFromALaterReleaseOutlivesAWholeVerification(t *testing.T) {
	r, d := restore(t, `{\"purpose\":`, `{\"later\":[7],\"purpose\":`)
	guessWrong(t, r, d.Open, 1)
	want(t, r.Resend(d.Open), ok)
	want(t, r.Verify(d.Open, r.LastText().Code()), ok)
	want(t, r.Consume(d.Open), ok)
	doc := must.Get(r.Cloud.Table().Get(t.Context(), otp.ChallengeKey(d.Open))).Doc
	equal(t, "it is still in "+string(doc), bytes.Contains(doc, []byte(`"later":[7]`)), true)
}
