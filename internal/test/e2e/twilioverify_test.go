package e2e

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/api/twilioverify"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const gone = "404 20404"

func create(in *rig.Instance, to string, more ...string) rig.TwilioReply {
	return in.Twilio("POST /Verifications", append(more, "To", to, "Channel", "sms")...)
}

func check(in *rig.Instance, code string) string {
	return in.Twilio("POST /VerificationCheck", "To", phone, "Code", code).Key()
}

// race is stampede for Twilio's API.
func race(r *rig.Rig, n int, call func(in *rig.Instance) string) tally {
	return stampede(r, n, func(in *rig.Instance, _ int) (reply rig.Reply) { reply.Error.Code = call(in); return reply })
}

func TestRepeatedCreateKeepsTheSIDTheAttemptsAndEveryText(t *testing.T) {
	for used := range 5 {
		r := rig.New(t)
		first := create(r.Instance, phone)
		equal(t, "first", []any{first.Status, first.Key(), first.Body["date_created"]}, "[201 pending 2026-04-29T20:05:00Z]")
		for range 4 {
			equal(t, "a wrong code", check(r.Instance, r.Wrong()), "pending")
			r.Advance(time.Minute)
			again := create(r.Instance, "+44 (0)7400 123456")
			equal(t, "again", []any{again.SID(), again.Body["date_created"]}, []any{first.SID(), first.Body["date_created"]})
		}
		equal(t, "the text's lifetime", strings.Contains(r.LastText().Message, "6 min"), true)
		equal(t, "a sixth", create(r.Instance, phone).Key(), "429 60203")
		equal(t, "any text's code", check(r.Instance, r.Cloud.Inbox.Texts()[used].Code()), "approved")
		equal(t, "and then", []string{check(r.Instance, r.LastText().Code()), r.Twilio("GET /Verifications/" + first.SID()).Key()}, []string{gone, gone})
	}
}

func TestVerificationEndsByAttemptsTimeOrCancel(t *testing.T) {
	r := rig.New(t)
	sid := create(r.Instance, phone).SID()
	var got []string
	for range 5 {
		got = append(got, check(r.Instance, "abcd"))
	}
	got = append(got, check(r.Instance, r.LastText().Code()), create(r.Instance, phone).Key())
	equal(t, "attempts", got, "[pending pending pending pending max_attempts_reached 429 60202 429 60202]")

	r.Advance(10 * time.Minute)
	next := create(r.Instance, phone).SID()
	r.Advance(9 * time.Minute)
	equal(t, "SIDs", []bool{next == sid, create(r.Instance, phone).SID() == next}, "[false true]")
	r.Advance(time.Minute)
	equal(t, "a repeat does not move the expiry", check(r.Instance, r.LastText().Code()), gone)

	sid = create(r.Instance, phone).SID()
	equal(t, "approval without a code", r.Twilio("POST /Verifications/"+sid, "Status", "approved").Key(), "400 60200")
	r.BeforeCompare = func() {
		equal(t, "cancel", r.Twilio("POST /Verifications/%2B"+phone[1:], "Status", "canceled").Key(), "canceled")
	}
	equal(t, "canceled during the comparison", check(r.Instance, r.LastText().Code()), gone)
	equal(t, "it can still be read", r.Twilio("GET /Verifications/"+strings.ToUpper(sid)).Key(), "canceled")
	equal(t, "and the next is new", create(r.Instance, phone).SID() == sid, false)
}

func TestCancelOutlivesAFirstTextThatIsRefused(t *testing.T) {
	r, sid := rig.New(t), ""
	whileTexting(r, func(string) { sid = r.Twilio("POST /Verifications/%2B"+phone[1:], "Status", "canceled").SID() }, rig.Throttled)
	equal(t, "the create", create(r.Instance, phone).Key(), "503 20503")
	equal(t, "the next has the same SID", create(r.Instance, phone).SID() == sid, false)
	equal(t, "the first", r.Twilio("GET /Verifications/"+sid).Key(), "canceled")
}

func TestCheckMustNameTheRightVerification(t *testing.T) {
	r := rig.New(t)
	id, ours := r.Open(phone)
	equal(t, "a public challenge", []string{
		check(r.Instance, ours),
		r.Twilio("POST /VerificationCheck", "VerificationSid", id, "Code", ours).Key(),
		r.Twilio("POST /VerificationCheck", "VerificationSid", "VE"+strings.ReplaceAll(id, "-", ""), "Code", ours).Key(),
	}, []string{gone, gone, gone})

	sid, code := create(r.Instance, scattered(1)).SID(), r.LastText().Code()
	equal(t, "another's SID with this phone", r.Twilio("POST /VerificationCheck", "VerificationSid", sid, "To", phone, "Code", code).Key(), gone)
	want(t, r.Verify(sid, code), badRequest)
	want(t, r.Verify(uuid.MustParse(sid[2:]).String(), code), invalid)
	equal(t, "by SID", r.Twilio("POST /VerificationCheck", "VerificationSid", sid, "Code", code).Key(), "approved")
	want(t, r.Consume(sid), badRequest)
	want(t, r.Consume(uuid.MustParse(sid[2:]).String()), notFound)
}

func TestTwilioRaces(t *testing.T) {
	bubble(t, "creates share a SID", func(t *testing.T) {
		r := rig.New(t)
		got := race(r, 50, func(in *rig.Instance) string { reply := create(in, phone); return reply.Key() + reply.SID() })
		delete(got, "429 60212")
		delete(got, "429 60203")
		equal(t, fmt.Sprint("SIDs in ", got), []bool{len(got) == 1, texts(r) <= 5}, "[true true]")
		equal(t, "its code", check(r.Instance, r.LastText().Code()), "approved")
	})
	bubble(t, "a create that is overtaken joins the other", func(t *testing.T) {
		r := rig.New(t)
		other, first := r.NewInstance(), ""
		r.Wire.Intercept(func(c rig.WireCall) rig.Fault {
			if c.Action == "UpdateItem" && strings.HasPrefix(c.Key, "twilio#") {
				r.Wire.Intercept(nil)
				first = create(other, phone).SID()
			}
			return nil
		})
		second := create(r.Instance, phone).SID()
		equal(t, "SID", second, first)
	})
	bubble(t, "one approval", func(t *testing.T) {
		r := rig.New(t)
		create(r.Instance, phone)
		equal(t, "approvals", race(r, crowd, func(in *rig.Instance) string { return check(in, r.LastText().Code()) })["approved"], 1)
	})
	bubble(t, "exactly the cap", func(t *testing.T) {
		r := rig.New(t)
		create(r.Instance, phone)
		wrong := r.Wrong()
		wantTally(t, race(r, crowd, func(in *rig.Instance) string { return check(in, wrong) }), tally{"pending": 4, "max_attempts_reached": 1, "429 60202": crowd - 5})
		equal(t, "comparisons", r.Comparisons.Load(), 5)
	})
}

func TestTwilioUnderOneFaultOrAnOutageAtAnyStoreCall(t *testing.T) {
	flow := func(r *rig.Rig) []string {
		got := []string{create(r.Instance, phone).Key(), create(r.Instance, phone).Key(), check(r.Instance, r.Wrong())}
		for _, text := range r.Cloud.Inbox.Texts() {
			got = append(got, check(r.Instance, text.Code()))
		}
		return got
	}
	clean := rig.New(t, noGuard)
	flow(clean)
	for at := range int64(len(clean.Wire.Drain())) {
		for name, fault := range storeFaults {
			for _, lasting := range []bool{false, true} {
				bubble(t, fmt.Sprint(at, name, lasting), func(t *testing.T) {
					r := rig.New(t, noGuard)
					var calls atomic.Int64
					r.Wire.Intercept(func(c rig.WireCall) rig.Fault {
						if n := calls.Add(1) - 1; c.Service == "dynamodb" && (n == at || lasting && n > at) {
							return fault
						}
						return nil
					})
					got := flow(r)
					if !lasting {
						equal(t, "replies", got, []string{"pending", "pending", "pending", "approved", gone})
						return
					}
					r.Wire.Intercept(nil)
					r.Advance(time.Minute)
					for _, text := range r.Cloud.Inbox.Texts() {
						got = append(got, check(r.Instance, text.Code()))
					}
					equal(t, fmt.Sprint("approvals in ", got), strings.Count(fmt.Sprint(got), "approved") <= 1, true)
					equal(t, "a create afterwards", create(r.Instance, phone).Key(), "pending")
					equal(t, "its code", check(r.Instance, r.LastText().Code()), "approved")
				})
			}
		}
	}
}

func TestBasicAuthComesBeforeAnyStoreCallAndRotates(t *testing.T) {
	r, account := rig.New(t), twilioverify.AccountSID+":"
	for _, login := range []string{"", account, account + "wrong-password", "AC1:" + rig.TwilioPassword, account + rig.TwilioPassword + "x"} {
		equal(t, login, r.TwilioAs(login, "POST /Verifications", "To", phone, "Channel", "sms").Key(), "401 20003")
		equal(t, "a guess is counted", r.TwilioAs(login, "POST /VerificationCheck").Line["Verifications"], nil)
	}
	for _, c := range r.Wire.Drain() {
		equal(t, "a call", c.Service, "secretsmanager")
	}
	create(r.Instance, phone)
	r.AddSecret("OTP_TWILIO_VERIFY_SECRET", "nextpassword")
	r.AddSecret("OTP_CODE_KEY", "the next hashing key")
	r.Advance(time.Minute)
	equal(t, "the new password", r.TwilioAs(account+"nextpassword", "GET ").Status, 200)
	equal(t, "the old one, and an open verification", check(r.NewInstance(), r.LastText().Code()), "approved")
}

func TestCreateHonoursOrRefusesEachParameterByName(t *testing.T) {
	r := rig.New(t, rig.Settings{"sms.blocked_number_types": []string{"fixed_line"}})
	for _, bad := range [][]string{
		{"CustomCode", "1234"}, {"TemplateSid", "HJ1"}, {"RiskCheck", "disable"}, {"Channel", "call"}, {"AppHash", "short"},
		{"CustomFriendlyName", "Acme\n@evil.example #1"}, {"DeviceIp", "somewhere"}, {"To", phone},
		{"RateLimits", `{"user":"1"}`}, {"Amount", "1"},
	} {
		reply := create(r.Instance, phone, bad...)
		equal(t, bad[0], []any{reply.Key(), strings.Contains(fmt.Sprint(reply.Body["message"]), bad[0])}, "[400 60200 true]")
	}
	equal(t, "others", []string{
		create(r.Instance, " 447400123456").Key(), create(r.Instance, phone, `{"To"`, "x").Key(), check(r.Instance, "123"),
		r.Twilio("POST /Verifications", "To", phone, "Channel", "whatsapp").Key(), create(r.Instance, "+442079460000").Key(), r.Twilio("DELETE ").Key(),
	}, "[400 60200 400 60200 400 60200 400 60223 403 60205 404 20404]")
	equal(t, "texts", texts(r), 0)

	create(r.Instance, phone, "Locale", "fr", "CustomFriendlyName", "{code} Shop", "AppHash", "FA+9qCX9VSu", "RiskCheck", "enable")
	text := r.LastText().Message
	equal(t, text, strings.HasPrefix(text, "{code} Shop: Votre") && strings.HasSuffix(text, "\nFA+9qCX9VSu"), true)

	var got []string
	for i := range 4 {
		got = append(got, create(r.Instance, scattered(i), "DeviceIp", "203.0.113.7").Key())
	}
	equal(t, "one device", append(got, create(r.Instance, scattered(0), "DeviceIp", "203.0.113.7").Key()), "[pending pending pending 429 20429 pending]")
}

func TestRegisteredIndianTextIsNeverChanged(t *testing.T) {
	r := rig.New(t, rig.Settings{"sms.by_country": rig.Body{"IN": rig.Body{"sms.india_template_id": "1", "sms.templates": rig.Body{"*": "OTP {code}"}}}})
	equal(t, "a name that the text lacks", create(r.Instance, "+918123456789", "CustomFriendlyName", "Shop").Key(), "pending")
	equal(t, "a hash", create(r.Instance, "+918123456789", "AppHash", "FA+9qCX9VSu").Key(), "400 60200")
}

func TestParametersThatChangeNothingAreAccepted(t *testing.T) {
	r := rig.New(t)
	for i, fields := range [][]string{
		{"Tags", `{"a":"b"}`}, {"RateLimits", "{ }"}, {"RateLimits", "[]"}, {"RateLimits", "null"}, {"EnableSnaClientToken", "false"},
		{"SendDigits", "w1"}, {"RiskCheck", "Enable"}, {"TemplateSid", ""}, {"NextYears2", "a", "NextYears2", "b"}, {"Tags[a]", "b"},
	} {
		equal(t, fields[0], r.Twilio("POST /Verifications", append(fields, "To", scattered(i), "Channel", "SMS")...).Key(), "pending")
	}
	equal(t, "a limit as a map", create(r.Instance, phone, "RateLimits[user]", "1").Key(), "400 60200")
	create(r.Instance, phone)
	equal(t, "a check", r.Twilio("POST /VerificationCheck", "To", phone, "Code", r.LastText().Code(), "Channel", "sms").Key(), "approved")
}

func TestErrorsHoldThePhrasesThatAppsLookFor(t *testing.T) {
	r := rig.New(t, threeProviders, rig.Settings{"external.sms.active_provider": "twilio", "external.sms.failover": []string{}})
	under := func(fault rig.Fault) rig.TwilioReply {
		r.Wire.Break(fault, "twilio")
		return create(r.Instance, phone)
	}
	for _, c := range []struct {
		reply  rig.TwilioReply
		phrase string
	}{
		{create(r.Instance, "12"), "Invalid parameter `To`"},
		{create(r.Instance, "12"), "Invalid parameter: To"},
		{under(rig.Respond(400, "21211", "")), "Invalid parameter `To`"},
		{r.Twilio("POST /VerificationCheck", "To", phone, "Code", "1"), "Invalid parameter: Code"},
		{r.Twilio("POST /VerificationCheck", "To", phone, "Code", "123456"), "resource /Services/" + twilioverify.ServiceSID + "/VerificationCheck was not found"},
		{under(rig.Respond(400, "21610", "")), "unsubscribed recipient"},
		{under(rig.Unreachable), "Service is unavailable. Please try again"},
	} {
		equal(t, fmt.Sprint(c.phrase, " in ", c.reply.Body), strings.Contains(fmt.Sprint(c.reply.Body["message"]), c.phrase), true)
	}
}

func TestAnotherSpellingStrandsNoCodeAndLiftsNoLock(t *testing.T) {
	const with9, without = "+5491123456789", "+541123456789"
	r := rig.New(t)
	checkBy := func(to, code string) string { return r.Twilio("POST /VerificationCheck", "To", to, "Code", code).Key() }
	create(r.Instance, with9)
	r.Wire.Break(rig.Throttled, "sns")
	equal(t, "a refused one", []string{create(r.Instance, without).Key(), checkBy(with9, r.LastText().Code())}, "[503 20503 approved]")
	r.Wire.Intercept(nil)

	create(r.Instance, without)
	create(r.Instance, with9)
	equal(t, "a corrected one", checkBy(with9, r.LastText().Code()), "approved")

	create(r.Instance, with9)
	for range 5 {
		checkBy(with9, r.Wrong())
	}
	equal(t, "after the last attempt", create(r.Instance, without).Key(), "429 60202")
}
