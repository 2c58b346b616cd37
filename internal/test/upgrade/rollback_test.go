package upgrade

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// The release drops every field that it does not know when it rewrites an item. Each case here has it
// do so to one thing that was added since, and holds that nothing which was refused now succeeds.
var rollbacks = map[string]func(t *testing.T, now, old func() version){
	"the guard's charge": func(t *testing.T, now, old func() version) {
		c := now().open(knownPhone)
		old().want(invalid, "verify", c.wrong())
		now().want("ok", "verify", c.right())
		if item := must.Get(now().Table().Get(t.Context(), "guard#debt#country#GB")); item.Counts["repaid"] != 0 {
			t.Errorf("a lost charge earned credit: %v", item.Counts)
		}
	},
	"a test number's code": func(_ *testing.T, now, old func() version) {
		setCode := func(code string) {
			now().set("auth.otp_test_numbers", `[{"phone":"+15550100001","code":"`+code+`","until":"2999-01-01"}]`)
		}
		setCode("424242")
		ours := issued{now().want("ok", "send", signUp("+15550100001")).ID(), "424242"}
		theirs := issued{old().want("ok", "send", signUp("+15550100001")).ID(), "424242"}
		old().want("ok", "resend", ours.right())
		old().want("ok", "verify", ours.right())
		setCode("535353")
		now().want("auth.challenge.not_found", "consume", ours.consume("first"))
		now().want(invalid, "verify", theirs.right())
	},
	"an idempotency key": func(t *testing.T, now, old func() version) {
		body := rig.Body{"phone": knownPhone, "purpose": "verify-phone-fan", "idempotencyKey": "7c9e6679-7425-40de-944b-e07fc1f90ae7"}
		c := issued{now().want("ok", "send", body).ID(), now().lastCode()}
		old().want("ok", "verify", c.right())
		if again := now().want("ok", "send", body).ID(); again != c.ID || len(now().Inbox.Texts()) != 1 {
			t.Error("the repeat made another challenge or text")
		}
		now().want(alreadyUsed, "verify", c.right())
	},
	"a keyed send that has no code yet": func(_ *testing.T, now, old func() version) {
		c := now().open(knownPhone)
		now().edit(c, func(stored *challenge.Challenge) {
			*stored = challenge.Challenge{Starting: &challenge.Stamp{At: time.Now(), By: "first"}}
		})
		old().want(invalid, "verify", c.right())
		old().want("auth.otp.resend.not_found", "resend", c.right())
		old().want("auth.challenge.not_found", "consume", c.consume("first"))
	},
	"a keyed send that is being texted": func(t *testing.T, now, old func() version) {
		c := now().open(knownPhone)
		now().edit(c, func(stored *challenge.Challenge) { stored.Starting = &challenge.Stamp{At: time.Now(), By: "first"} })
		old().want(invalid, "verify", c.wrong())
		now().edit(c, func(stored *challenge.Challenge) {
			if stored.Starting != nil || !stored.AbortStart("first", stored.Code) {
				t.Error("the guess would be forgotten, and its text refunded")
			}
		})
		now().want(invalid, "verify", c.right())
	},
	"the code that stands after an abandoned resend": func(_ *testing.T, now, old func() version) {
		now().set("auth.otp_accept_previous_code", `false`)
		c := now().open(knownPhone)
		now().edit(c, func(stored *challenge.Challenge) {
			stored.Previous, stored.PreviousStands = new(stored.Code), true
			stored.Code.Hash = "the abandoned code"
		})
		old().want(invalid, "verify", c.right())
		now().want(invalid, "verify", c.right())
	},
	"a high limit's merged requests": func(_ *testing.T, now, old func() version) {
		now().set("throttle.challenge", `"100/1h"`)
		look := rig.Body{"challengeId": now().open(knownPhone).ID, "ip": limitedClient}
		v := now()
		for range 99 {
			v.want("ok", "challenge", look)
		}
		old().want("ok", "challenge", look)
		now().want(throttled, "challenge", look)
	},
	"a backend's challenge": func(_ *testing.T, now, old func() version) {
		c := now().open(knownPhone)
		now().edit(c, func(stored *challenge.Challenge) { stored.Backend, stored.Subject = true, "user-1" })
		old().want("ok", "verify", c.right())
		now().want("auth.otp.consume.mismatch", "consume", c.consume("first"))
	},
	// Only these have earlier codes or a cancellation. The release refuses their ids, so it never rewrites them.
	"a verification of Twilio's API": func(_ *testing.T, _, old func() version) {
		c := issued{"VE" + strings.Repeat("a", 32), "123456"}
		old().want("validation.failed", "verify", c.right())
		old().want("validation.failed", "resend", c.right())
		old().want("validation.failed", "consume", c.consume("first"))
	},
	"the new settings": func(_ *testing.T, now, old func() version) {
		now().set("throttle.earned_per_verification", `2`)
		now().set("guard.texts_per_verification", `4`)
		now().set("sms.extra_mobile_ranges", `["+4474XXXXXXXXX"]`)
		now().set("sms.paused", `true`)
		old().want(blocked, "send", signUp(knownPhone))
	},
}

// edit puts a challenge in a state that takes a fault or a race to reach.
func (v version) edit(c issued, change func(*challenge.Challenge)) {
	record := must.Get(store.Read[challenge.Challenge](v.Context(), v.Table(), otp.ChallengeKey(c.ID)))
	must.Get(store.Update(v.Context(), v.Table(), record, func(stored *challenge.Challenge) (time.Time, error) {
		change(stored)
		return time.Now().Add(time.Hour), nil
	}))
}

func TestEveryStoredFieldOfAChallengeIsTheReleasesOrHasARollbackCase(t *testing.T) {
	const released, withCases = "purpose phone sub lang test code prev guesses resends resend texts used consumed", "paid starting stands backend earlier canceled"
	for field := range reflect.TypeFor[challenge.Challenge]().Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); !slices.Contains(strings.Fields(released+" "+withCases), name) {
			t.Errorf("add a case for %q to rollbacks", name)
		}
	}
}
