package upgrade

import (
	"fmt"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func fromLimitedClient(body rig.Body) rig.Body { return with(body, "ip", limitedClient) }

// limits fills a client's limit on each route, and a phone's for the day, half in each of two acts.
var limits = story{
	begin: func(v version) known {
		v.set("throttle.send", `"2/1h"`)
		v.set("throttle.resend", `"2/1h"`)
		// A limit this high is stored in a shorter form.
		v.set("throttle.challenge", `"70/1h"`)
		v.set("auth.otp_per_phone_max_per_day", `2`)
		c := v.issue("send", fromLimitedClient(signUp(phone)))
		v.want(ok, "resend", fromLimitedClient(c.id()))
		for range 68 {
			v.want(ok, "challenge", fromLimitedClient(c.id()))
		}
		v.open(argentineMobile)
		return known{"Open": c}
	},
	goOn: func(v version, k known) {
		v.issue("start", with(signUp(limitedPhone), "clientIp", limitedClient))
		v.want(phoneLimit, "resend", fromLimitedClient(k["Open"].id()))
		v.want(ok, "challenge", fromLimitedClient(k["Open"].id()))
		v.want(ok, "challenge", fromLimitedClient(k["Open"].id()))
		v.open("+541123456789")
	},
	conclude: func(v version, k known) {
		v.want(throttled, "send", fromLimitedClient(signUp("+447500100001")))
		v.want(throttled, "resend", fromLimitedClient(k["Open"].id()))
		v.want(throttled, "challenge", fromLimitedClient(k["Open"].id()))
		v.want(phoneLimit, "send", signUp(argentineMobile))

		// A right code raises its client's limits.
		v.set("throttle.earned_per_verification", `1`)
		v.want(ok, "verify", fromLimitedClient(k["Open"].right()))
		v.issue("send", fromLimitedClient(signUp("+447500100001")))
		v.want(throttled, "send", fromLimitedClient(signUp("+447500200001")))
	},
}

// budget spends a day's budget of six through every way in. A refused text is given back.
var budget = story{
	begin: func(v version) known {
		v.set("sms.daily_budget", `6`)
		k := known{"Open": v.open(phone)}
		v.create("+447500100001")
		v.setFate(local.Refuse)
		v.want(sendFailed, "send", signUp("+447500200001"))
		v.setFate(local.Deliver)
		return k
	},
	goOn: func(v version, k known) {
		v.resend(k["Open"])
		v.issue("start", secondFactor)
		v.issue("send", keyed(signUp("+33612345678")))
	},
	conclude: func(v version, k known) {
		v.open("+447500200001")
		v.want(blocked, "send", signUp("+447500300001"))
		v.want(blocked, "resend", k["Open"].id())
		v.twilio("403 60410", "POST /Verifications", "To", "+447500100001", "Channel", "sms")
	},
}

// guardDebt runs up the debts of a range and of an address to their limits, which are 18 and 20. A right
// code repays ten to the scopes that its text was charged to, wherever it is typed.
var guardDebt = story{
	begin: func(v version) known {
		v.set("throttle.send", `"60/1h"`)
		k := known{}
		for i := range 10 {
			k["Range"] = v.open(fmt.Sprintf("+4474001230%02d", i))
			k["Address"] = v.issue("send", fromLimitedClient(signUp(fmt.Sprintf("+491510%d123456", i))))
		}
		return k
	},
	goOn: func(v version, k known) {
		v.equal("the range's room", v.sendUntilBlocked(signUp("+4474001231%02d")), 8)
		v.equal("the address's room", v.sendUntilBlocked(fromLimitedClient(signUp("+49152%02d123456"))), 10)
		v.want(ok, "verify", k["Range"].right())
		v.want(ok, "verify", k["Address"].right())
	},
	conclude: func(v version, _ known) {
		v.equal("the range's room", v.sendUntilBlocked(signUp("+4474001232%02d")), 10)
		v.equal("the address's room", v.sendUntilBlocked(fromLimitedClient(signUp("+49157%02d123456"))), 10)
		// This is the phone that verified.
		v.open("+447400123009")
	},
}

// sendUntilBlocked counts the texts that go before the guard refuses. The body's phone is a format for their number.
func (v version) sendUntilBlocked(body rig.Body) int {
	v.Helper()
	for n := range 40 {
		if key := v.call("send", with(body, "phone", fmt.Sprintf(body["phone"].(string), n))).Key(); key != ok {
			v.equal("the refusal", key, blocked)
			return n
		}
	}
	v.Fatalf("the guard never refused %v", body)
	return 0
}
