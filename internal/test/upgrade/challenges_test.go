package upgrade

import (
	"encoding/json"
	"strings"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// resends follows one challenge to its cap. A resend ends the old code, and a refused one changes nothing.
var resends = story{
	begin: func(v version) known {
		v.set("auth.otp_accept_previous_code", `false`)
		first := v.issue("send", with(signUp(phone), "locale", "fr"))
		second := v.resend(first)
		v.want(invalid, "verify", second.wrong())
		v.setFate(local.Refuse)
		v.want(sendFailed, "resend", second.id())
		v.setFate(local.Deliver)
		return known{"First": first, "Newest": second}
	},
	goOn: func(v version, k known) {
		v.equal("attempts", v.want(invalid, "verify", k["First"].right()).Error.I18nVars["attemptsRemaining"], 3)
		data := v.want(ok, "resend", k["Newest"].id()).Data
		v.equal("resends and attempts", []any{data["resendCount"], data["attemptsRemaining"]}, "[2 5]")
		v.equal("the text is in French", strings.Contains(v.Inbox.Texts()[0].Message, "Votre"), true)
		v.want(invalid, "verify", k["Newest"].right())
		k["Newest"] = v.resend(k["Newest"])
	},
	conclude: func(v version, k known) {
		v.want(capReached, "resend", k["Newest"].id())
		v.want(ok, "verify", k["Newest"].right())
	},
}

// backends has challenges from start-challenge, which keep their subject and their own limits for a phone.
var backends = story{
	begin: func(v version) known {
		v.set("auth.otp_per_phone_max_per_hour", `2`)
		return known{"Login": v.issue("start", secondFactor), "SignUp": v.issue("start", signUp(phone))}
	},
	goOn: func(v version, k known) {
		k["Login"] = v.resend(k["Login"])
		v.want(phoneLimit, "start", secondFactor)
		v.want(ok, "verify", k["Login"].right())
		k["SignUp"] = v.resend(k["SignUp"])
	},
	conclude: func(v version, k known) {
		login := rig.Body{"challengeId": k["Login"].ID, "purpose": "login-2fa", "phone": phone}
		v.want(mismatch, "consume", login)
		v.want(mismatch, "consume", with(login, "subject", "user-2"))
		v.want(ok, "consume", with(login, "subject", "user-1"))
		v.want(phoneLimit, "start", signUp(phone))
		v.want(ok, "verify", k["SignUp"].right())
		v.open(phone)
		v.open(phone)
		v.want(phoneLimit, "send", signUp(phone))
	},
}

var secondFactor = rig.Body{"phone": phone, "purpose": "login-2fa", "subject": "user-1"}

// receipts has texts that are lost. A report of that ends the cooldown, for one resend.
var receipts = story{
	begin: func(v version) known {
		v.set("auth.otp_resend_cooldown_seconds", `300`)
		v.setFate(local.Drop)
		k := known{"Reported": {ID: v.want(ok, "send", signUp(phone)).ID()}}
		v.report(*v.receipt.Load())
		k["Late"] = issued{ID: v.want(ok, "send", keyed(signUp(limitedPhone))).ID(), Receipt: *v.receipt.Load()}
		v.setFate(local.Deliver)
		k["Arrived"] = v.open("+447500100001")
		v.report(*v.receipt.Load())
		return k
	},
	goOn: func(v version, k known) {
		v.want(cooldown, "resend", k["Arrived"].id())
		v.want(cooldown, "resend", k["Late"].id())
		v.report(k["Late"].Receipt)
		v.equal("deliveryFailed", v.want(ok, "challenge", k["Reported"].id()).Data["deliveryFailed"], true)
		v.setFate(local.Drop)
		v.want(ok, "resend", k["Reported"].id())
		v.setFate(local.Deliver)
	},
	conclude: func(v version, k known) {
		v.want(cooldown, "resend", k["Reported"].id())
		v.report(*v.receipt.Load())
		for _, lost := range []issued{k["Reported"], k["Late"]} {
			resent := v.resend(lost)
			v.equal("deliveryFailed", v.want(ok, "challenge", lost.id()).Data["deliveryFailed"], nil)
			v.want(cooldown, "resend", lost.id())
			v.want(ok, "verify", resent.right())
		}
	},
}

func (v version) report(receipt json.RawMessage) { must.Get(v.invoke("receipt", receipt)) }

const testPhone, firstTestCode, secondTestCode = "+15550100001", "424242", "535353"

// testNumbers changes a test number's code, which ends its challenges on every route.
var testNumbers = story{
	begin: func(v version) known {
		v.setTestCode(firstTestCode)
		v.set("auth.otp_per_phone_max_per_hour", `20`)
		v.set("auth.otp_per_phone_max_per_day", `20`)
		return known{
			"Open":     {ID: v.want(ok, "send", signUp(testPhone)).ID(), Code: firstTestCode},
			"Keyed":    {ID: v.want(ok, "send", keyed(signUp(testPhone))).ID(), Code: firstTestCode},
			"Verified": {ID: v.want(ok, "start", signUp(testPhone)).ID(), Code: firstTestCode},
		}
	},
	goOn: func(v version, k known) {
		v.equal("the repeat's challenge", v.want(ok, "send", keyed(signUp(testPhone))).ID(), k["Keyed"].ID)
		v.want(ok, "resend", k["Open"].id())
		v.want(ok, "verify", k["Verified"].right())
		v.setTestCode(secondTestCode)
		v.wantEnded(k)
		k["New"] = issued{ID: v.want(ok, "send", keyed(signUp(testPhone))).ID(), Code: secondTestCode}
	},
	conclude: func(v version, k known) {
		v.wantEnded(k)
		v.want(ok, "verify", k["New"].right())
		v.equal("texts", v.texts(), 0)
	},
}

func (v version) setTestCode(code string) {
	v.set("auth.otp_test_numbers", `[{"phone":"`+testPhone+`","code":"`+code+`","until":"2999-01-01"}]`)
}

func (v version) wantEnded(k known) {
	v.Helper()
	for _, c := range []issued{k["Open"], k["Keyed"]} {
		v.want(expired, "verify", c.right())
		v.want(expired, "verify", with(c.id(), "code", secondTestCode))
		v.want("auth.otp.resend.not_found", "resend", c.id())
		v.want(notFound, "challenge", c.id())
	}
	v.want(notFound, "consume", k["Verified"].consume("first"))
}
