package upgrade

import "github.com/phone-otp/phone-otp/internal/test/rig"

const twilioNotFound = "404 20404"

// verifications are those of Twilio's API, which finds them by phone or by SID.
var verifications = story{
	begin: func(v version) known {
		v.set("auth.otp_max_attempts", `2`)
		k := known{
			"Open": v.create(phone), "Argentina": v.create(argentineMobile), "ToCancel": v.create("+447500100001"),
			"Canceled": v.create("+447500200001"), "Approved": v.create("+447500300001"), "Guessed": v.create("+447500400001"),
		}
		v.equal("the second create's SID", v.create(phone).ID, k["Open"].ID)
		v.cancel("canceled", k["Canceled"].ID)
		v.check("approved", "+447500300001", k["Approved"].Code)
		v.check("pending", "+447500400001", k["Guessed"].wrongCode())
		return k
	},
	goOn: func(v version, k known) {
		v.equal("the third create's SID", v.create(phone).ID, k["Open"].ID)
		v.equal("the second create's SID", v.create(argentineMobile).ID, k["Argentina"].ID)
		v.cancel("canceled", "+447500100001")
		v.check("max_attempts_reached", "+447500400001", k["Guessed"].wrongCode())

		v.twilio("canceled", "GET /Verifications/"+k["Canceled"].ID)
		v.twilio(twilioNotFound, "GET /Verifications/"+k["Approved"].ID)
		for name, to := range map[string]string{"Canceled": "+447500200001", "Approved": "+447500300001"} {
			v.check(twilioNotFound, to, k[name].Code)
			k["After "+name] = v.create(to)
			v.equal("a new SID", k["After "+name].ID != k[name].ID, true)
		}
	},
	conclude: func(v version, k known) {
		fetched := v.twilio("pending", "GET /Verifications/"+phone)
		v.equal("the SID and its texts", []any{fetched.SID(), len(fetched.Body["send_code_attempts"].([]any))}, []any{k["Open"].ID, 3})
		// The first code works beside the later ones.
		v.twilio("approved", "POST /VerificationCheck", "VerificationSid", k["Open"].ID, "Code", k["Open"].Code)
		v.cancel(twilioNotFound, k["Open"].ID)
		v.equal("the phone", v.check("approved", argentineMobile, k["Argentina"].Code).Body["to"], argentineMobile)
		v.check(twilioNotFound, "+447500100001", k["ToCancel"].Code)
		v.check("429 60202", "+447500400001", k["Guessed"].Code)
		v.check("approved", "+447500200001", k["After Canceled"].Code)
		v.check("approved", "+447500300001", k["After Approved"].Code)
	},
}

// create must send one text.
func (v version) create(to string) issued {
	v.Helper()
	before := v.texts()
	sid := v.twilio("pending", "POST /Verifications", "To", to, "Channel", "sms").SID()
	v.equal("texts sent", v.texts()-before, 1)
	return issued{ID: sid, Code: v.lastCode()}
}

func (v version) check(key, to, code string) rig.TwilioReply {
	v.Helper()
	return v.twilio(key, "POST /VerificationCheck", "To", to, "Code", code)
}

func (v version) cancel(key, sidOrPhone string) {
	v.Helper()
	v.twilio(key, "POST /Verifications/"+sidOrPhone, "Status", "canceled")
}
