package upgrade

import (
	"fmt"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const (
	knownPhone    = "+447400123456"
	limitedPhone  = "+447500000001"
	limitedClient = "203.0.113.7"
	exemptRange   = "+447400555"

	blocked     = "auth.otp.send.blocked"
	throttled   = "throttle.limit_exceeded"
	phoneLimit  = "auth.otp.send.rate_limit"
	invalid     = "auth.otp.verify.invalid"
	alreadyUsed = "auth.otp.verify.already_used"
	consumed    = "auth.otp.consume.already_consumed"
)

// challenges are those that fill leaves, one in each state.
type challenges struct {
	// Resent holds its first code, which still works as the previous one.
	Open, Resent, Exhausted, Verified, Consumed issued
}

// fill leaves an item of every kind in the table, with each limit one short of full.
func (v version) fill() (c challenges) {
	v.set("auth.otp_max_attempts", `2`)
	v.set("auth.otp_per_phone_max_per_hour", `3`)
	v.set("throttle.challenge", `"2/1h"`)
	v.set("sms.daily_budget_by_country", `{"FR":2}`)
	v.override("block", "DE")
	v.override("allow", exemptRange)

	c.Open = v.open("+447500100001")
	v.want(invalid, "verify", c.Open.wrong())
	c.Resent = v.open(limitedPhone)
	v.want("ok", "resend", c.Resent.right())
	c.Exhausted = v.open("+447500200001")
	v.want(invalid, "verify", c.Exhausted.wrong())
	v.want(invalid, "verify", c.Exhausted.wrong())
	c.Verified = v.open(knownPhone)
	v.want("ok", "verify", c.Verified.right())
	c.Consumed = v.open("+33612345678")
	v.want("ok", "verify", c.Consumed.right())
	v.want("ok", "consume", c.Consumed.consume("first"))
	v.want("ok", "challenge", rig.Body{"challengeId": c.Open.ID, "ip": limitedClient})
	return c
}

// continueFrom finds all that fill left, and takes each item one step further.
func (v version) continueFrom(c challenges) {
	look := rig.Body{"challengeId": c.Open.ID, "ip": limitedClient}
	data := v.want("ok", "challenge", look).Data
	if got := fmt.Sprint(data["status"], " ", data["attemptsRemaining"], " ", data["phoneMask"]); got != "pending 1 +44 ••• ••• 0001" {
		v.Errorf("the open challenge is %s", got)
	}
	v.want(throttled, "challenge", look)
	v.want("ok", "verify", c.Open.right())

	if count := v.want("ok", "resend", c.Exhausted.right()).Data["resendCount"]; count != 1.0 {
		v.Errorf("resendCount is %v", count)
	}
	v.want("ok", "verify", issued{c.Exhausted.ID, v.lastCode()}.right())
	v.want("ok", "verify", c.Resent.right())
	v.want(alreadyUsed, "verify", c.Verified.right())
	v.want("ok", "consume", c.Verified.consume("first"))
	v.want("ok", "consume", c.Consumed.consume("first"))
	v.want(consumed, "consume", c.Consumed.consume("second"))

	v.open(limitedPhone)
	v.want(phoneLimit, "send", signUp(limitedPhone))
	v.open("+33612345679")
	v.want(blocked, "send", signUp("+33612345670"))
	v.want(blocked, "send", signUp("+4915123456789"))

	for i := 0; v.call("send", signUp(fmt.Sprintf("+4474001230%02d", i))).Key() != blocked; i++ {
		if i == 40 {
			v.Fatal("the guard never restricted the known phone's range")
		}
	}
	v.open(knownPhone)
	for i := range 25 {
		v.open(fmt.Sprintf("%s%03d", exemptRange, i))
	}
}

// seesTheSteps finds what continueFrom did.
func (v version) seesTheSteps(c challenges) {
	for _, used := range []issued{c.Open, c.Resent, c.Exhausted} {
		v.want(alreadyUsed, "verify", used.right())
		v.want("ok", "consume", used.consume("first"))
	}
	v.want(consumed, "consume", c.Verified.consume("second"))
	v.want(throttled, "challenge", rig.Body{"challengeId": c.Open.ID, "ip": limitedClient})
	v.want(phoneLimit, "send", signUp(limitedPhone))
	v.want(blocked, "send", signUp("+33612345670"))
}
