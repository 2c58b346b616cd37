package e2e

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/budget"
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
	equal(t, "decoding", json.Unmarshal(must(os.ReadFile("testdata/format1.json")), &d), nil)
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
		"expiresAt": "2026-04-29T20:15:55.000Z", "resendAvailableAt": "2026-04-29T20:06:25.000Z",
	})
	want(t, r.Challenge(d.Open, client), throttled)
	equal(t, "budget", must(budget.New(r.Cloud.Table()).Spent(t.Context(), budget.Overall, r.Now())), 9)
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

func TestLaterFormatIsRefusedRatherThanMisread(t *testing.T) {
	r, d := restore(t, `"format":{"N":"1"}`, `"format":{"N":"2"}`)
	want(t, r.Verify(d.Open, d.Codes[1]), unavailable)
}
