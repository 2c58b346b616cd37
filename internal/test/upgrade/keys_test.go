package upgrade

import (
	"maps"
	"slices"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// argentineMobile is also one phone with +541123456789, as far as limits go.
const argentineMobile = "+5491123456789"

func keyed(body rig.Body) rig.Body {
	return with(body, "idempotencyKey", "7c9e6679-7425-40de-944b-e07fc1f90ae7")
}

// keyedSends share one key. Each differs in something that the key is bound to, so each is a challenge of its own.
var keyedSends = map[string]struct {
	function string
	body     rig.Body
}{
	"Public":              {"send", keyed(signUp(phone))},
	"Another purpose":     {"send", keyed(rig.Body{"phone": phone, "purpose": "login-2fa"})},
	"Signed in":           {"send", keyed(rig.Body{"phone": phone, "purpose": "2fa-setup", "user": "user-1"})},
	"Backend":             {"start", keyed(signUp(phone))},
	"Backend's subject":   {"start", keyed(secondFactor)},
	"Argentina":           {"send", keyed(signUp(argentineMobile))},
	"Backend's Argentina": {"start", keyed(signUp(argentineMobile))},
	"Mexico's former 1":   {"send", keyed(signUp("+5215512345678"))},
}

// keys repeats sends that have an idempotency key. A repeat gets the same challenge and no text, unless
// the first text was refused.
var keys = story{
	begin: func(v version) known {
		v.set("throttle.send", `"1/1h"`)
		k := known{}
		for _, name := range slices.Sorted(maps.Keys(keyedSends)) {
			k[name] = v.issue(keyedSends[name].function, keyedSends[name].body)
		}
		v.setFate(local.Refuse)
		v.want(sendFailed, "send", refusedSend)
		v.setFate(local.Deliver)
		return k
	},
	goOn: func(v version, k known) {
		v.repeatSends(k)
		// The client has room for one send, which its refused try has taken. The same key needs no more.
		k["Refused"] = v.issue("send", refusedSend)
		v.want(throttled, "send", fromLimitedClient(signUp("+447500100001")))
		k["Public"] = v.resend(k["Public"])
		v.want(ok, "verify", k["Argentina"].right())
	},
	conclude: func(v version, k known) {
		v.repeatSends(k)
		v.equal("the repeat's challenge", v.want(ok, "send", refusedSend).ID(), k["Refused"].ID)
		v.want(alreadyUsed, "verify", k["Argentina"].right())
		for _, name := range []string{"Public", "Signed in", "Backend's Argentina", "Refused"} {
			v.want(ok, "verify", k[name].right())
		}
		v.equal("the phone", v.want(ok, "consume", k["Argentina"].consume("first")).Data["phone"], argentineMobile)
	},
}

var refusedSend = fromLimitedClient(keyed(signUp(limitedPhone)))

func (v version) repeatSends(k known) {
	v.Helper()
	before := v.texts()
	for _, name := range slices.Sorted(maps.Keys(keyedSends)) {
		v.equal(name+": the repeat's challenge", v.want(ok, keyedSends[name].function, keyedSends[name].body).ID(), k[name].ID)
	}
	v.equal("texts for repeats", v.texts()-before, 0)
}
