package upgrade

import "fmt"

const (
	phone         = "+447400123456"
	limitedPhone  = "+447500000001"
	limitedClient = "203.0.113.7"
	exemptRange   = "+447400555"
)

// basics has a challenge in each state, and an item of every kind that the first release had.
var basics = story{
	// Each limit is left one short of full.
	begin: func(v version) known {
		v.set("auth.otp_max_attempts", `2`)
		v.set("auth.otp_per_phone_max_per_hour", `3`)
		v.set("throttle.challenge", `"2/1h"`)
		v.set("sms.daily_budget_by_country", `{"FR":2}`)
		v.otpctl("guard", "block", "DE")
		v.otpctl("guard", "allow", exemptRange)

		k := known{
			"Open": v.open("+447500100001"), "Resent": v.open(limitedPhone), "Exhausted": v.open("+447500200001"),
			"Verified": v.open(phone), "Consumed": v.open("+33612345678"),
		}
		v.want(invalid, "verify", k["Open"].wrong())
		// Its first code still works, as the previous one.
		v.resend(k["Resent"])
		v.want(invalid, "verify", k["Exhausted"].wrong())
		v.want(invalid, "verify", k["Exhausted"].wrong())
		v.want(ok, "verify", k["Verified"].right())
		v.want(ok, "verify", k["Consumed"].right())
		v.want(ok, "consume", k["Consumed"].consume("first"))
		v.want(ok, "challenge", fromLimitedClient(k["Open"].id()))
		return k
	},
	goOn: func(v version, k known) {
		look := fromLimitedClient(k["Open"].id())
		data := v.want(ok, "challenge", look).Data
		v.equal("the open challenge", []any{data["status"], data["attemptsRemaining"], data["phoneMask"]}, "[pending 1 +44 ••• ••• 0001]")
		v.want(throttled, "challenge", look)
		v.want(ok, "verify", k["Open"].right())

		v.want("auth.otp.verify.attempts_exhausted", "verify", k["Exhausted"].right())
		v.want(ok, "verify", v.resend(k["Exhausted"]).right())
		v.want(ok, "verify", k["Resent"].right())
		v.want(alreadyUsed, "verify", k["Verified"].right())
		v.equal("the phone", v.want(ok, "consume", k["Verified"].consume("first")).Data["phone"], phone)
		v.want(ok, "consume", k["Consumed"].consume("first"))
		v.want(consumed, "consume", k["Consumed"].consume("second"))

		v.open(limitedPhone)
		v.want(phoneLimit, "send", signUp(limitedPhone))
		v.open("+33612345679")
		v.want(blocked, "send", signUp("+33612345670"))
		v.want(blocked, "send", signUp("+4915123456789"))

		// A phone that has verified passes a restriction, and so does a range that the operator allows.
		v.sendUntilBlocked(signUp("+4474001230%02d"))
		v.open(phone)
		for i := range 25 {
			v.open(fmt.Sprintf("%s%03d", exemptRange, i))
		}
	},
	conclude: func(v version, k known) {
		for _, used := range []issued{k["Open"], k["Resent"], k["Exhausted"]} {
			v.want(alreadyUsed, "verify", used.right())
			v.want(ok, "consume", used.consume("first"))
		}
		v.want(ok, "consume", k["Verified"].consume("first"))
		v.want(consumed, "consume", k["Verified"].consume("second"))
		v.want(throttled, "challenge", fromLimitedClient(k["Open"].id()))
		v.want(phoneLimit, "send", signUp(limitedPhone))
		v.want(blocked, "send", signUp("+33612345670"))
	},
}
