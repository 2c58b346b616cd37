package e2e

import (
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func TestPhoneIsTextedInCanonicalForm(t *testing.T) {
	for _, c := range []struct{ given, texted, country string }{
		{"+15551234567", "+15551234567", "US"},
		{"+4407400123456", "+447400123456", "GB"},
		{"+220877123456", "+220877123456", "GM"},
		{"+2207012345", "+220877012345", "GM"},
		{"+220899012345", "+220899012345", "GM"},
		{"+252701234567", "+252701234567", "SO"},
		{"+3725460531", "+3725460531", "EE"},
		{"+12737971234", "+12737971234", "CA"},
		{"+22995123456", "+2290195123456", "BJ"},
		{"+18762101234", "+18762101234", "JM"},
	} {
		t.Run(c.given, func(t *testing.T) {
			r := rig.New(t)
			reply := want(t, r.Send(c.given), ok)
			equal(t, "country, texted and told", []any{reply.Line["country"], r.LastText().Phone, reply.Data["phone"]}, []any{c.country, c.texted, c.texted})
		})
	}
}

func TestSpellingsOfAPhoneShareOneLimit(t *testing.T) {
	for _, pair := range [][2]string{
		{"+4407400123456", "+447400123456"}, {"+541123456789", "+5491123456789"}, {"+5212221234567", "+522221234567"},
		{"+2416031234", "+24106031234"}, {"+2207012345", "+220877012345"}, {"+2209012345", "+220899012345"},
	} {
		r := rig.New(t, rig.Settings{"auth.otp_per_phone_max_per_hour": 1})
		want(t, r.Send(pair[0]), ok)
		want(t, r.Send(pair[1]), phoneLimit)
	}
}

func TestDestinationPolicy(t *testing.T) {
	onlyUS := rig.Settings{"sms.allowed_countries": []string{"US"}}
	for _, c := range []struct {
		name, phone string
		settings    rig.Settings
		key         string
	}{
		{"possible number counts as the main region", "+15551234567", onlyUS, ok},
		{"Jamaica shares the calling code", "+18762101234", onlyUS, notAllowed},
		{"so does an unlisted Jamaican range", "+18769111234", onlyUS, notAllowed},
		{"a territory admits the ranges that it shares", "+590690001234", rig.Settings{"sms.allowed_countries": []string{"MF"}}, ok},
		{"premium", "+449012345678", nil, notAllowed},
		{"premium behind two national prefixes", "+49009001234567", nil, notAllowed},
		{"toll-free", "+18002345678", nil, notAllowed},
		{"shared cost", "+33884012345", nil, notAllowed},
		{"international freephone", "+80012345678", nil, notAllowed},
		{"satellite", "+881612345678", nil, notAllowed},
		{"the operator may allow a type", "+449012345678", rig.Settings{"sms.blocked_number_types": []string{}}, ok},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := rig.New(t, c.settings)
			want(t, r.Send(c.phone), c.key)
			equal(t, "texted", texts(r) == 1, c.key == ok)
		})
	}
}

func TestBadPhoneNamesTheCauseInEitherMode(t *testing.T) {
	for _, r := range []*rig.Rig{rig.New(t), rig.New(t, lenient)} {
		for given, cause := range map[string]string{
			"+1800FLOWERS":       "letters",
			"+12015550123x45":    "letters",
			"+12015550123;ext=4": "punctuation",
			"+12015550123,45":    "punctuation",
			"+9991234567":        "not assigned",
			"+44740012345678":    "impossible length",
			"+44740012345":       "too short for a mobile",
			"+12015550":          "impossible length",
			"+10155552671":       "area code that starts with 0 or 1",
			"+17400123456":       "0 or 1 after its area code",
			"+43436641234567":    "calling code twice",
			"+4474":              "too short",
			"+4474001234567890":  "too long",
			"+0447400123456":     "0 after the plus",
			"07400123456":        "ambiguous",
			"":                   "no digits",
			"+":                  "no digits",
		} {
			wantCause(t, r.Send(given), "phone", cause)
		}
		equal(t, "texts", texts(r), 0)
	}
}

func TestPhonesAsTyped(t *testing.T) {
	for _, c := range []struct{ typed, clean, strictCause string }{
		{"+44 (0)7400 123456", phone, "space"},
		{"+1 (201) 555-0123", "+12015550123", "space"},
		{"+1.201.555.0123", "+12015550123", "punctuation"},
		{"00447400123456", phone, "missing the plus"},
		{"+44\u00a07400\u202f123456", phone, "space"},
		{"+44\u20117400\u2212123456", phone, "dash"},
		{"\u202a+447400123456\u202c", phone, "invisible"},
		{"+٤٤٧٤٠٠١٢٣٤٥٦", phone, "another script"},
		{"＋４４７４００１２３４５６", phone, "symbol"},
		{"+447400123456\n", phone, "newline"},
		{"+39 (0)2 1234 5678", "+390212345678", "space"},
	} {
		r := rig.New(t, lenient)
		want(t, r.Send(c.typed), ok)
		equal(t, c.typed, r.LastText().Phone, c.clean)
		wantCause(t, rig.New(t).Send(c.typed), "phone", c.strictCause)
	}
}

func TestNationalNumberNeedsADefaultRegion(t *testing.T) {
	for _, c := range []struct{ region, typed, clean string }{
		{"GB", "07400 123456", phone},
		{"GB", "001 201 555 0123", "+12015550123"},
		{"US", "(201) 555-0123", "+12015550123"},
		{"US", "0044 7400 123456", phone},
		{"AU", "0011 44 7400 123456", phone},
	} {
		r := rig.New(t, lenient, rig.Settings{"auth.otp_default_region": c.region})
		want(t, r.Send(c.typed), ok)
		equal(t, c.typed, r.LastText().Phone, c.clean)
	}
	wantCause(t, rig.New(t, lenient, rig.Settings{"auth.otp_default_region": "GB"}).Send("0740"), "phone", "too short")
}

func TestRegionAsksForThePhoneAsTypedThere(t *testing.T) {
	r := rig.New(t, rig.Settings{"auth.otp_default_region": "DE"})
	send := func(text string, region any) rig.Reply {
		return r.Call("send", rig.Body{"phone": text, "purpose": "login-2fa", "region": region})
	}
	equal(t, "phone", want(t, send("(415) 555-2671", "us"), ok).Data["phone"], "+14155552671")
	wantCause(t, send("479 312 3456", "US"), "phone", "in US or in NO")
	wantCause(t, send(phone, "UK"), "region", "GB")
	wantCause(t, send("0151 23456789", nil), "phone", "space")
	want(t, send(phone, ""), ok)
}

func TestOperatorAdmitsANewRangeWithoutARelease(t *testing.T) {
	const longer = "+4474001234567"
	r := rig.New(t)
	wantCause(t, r.Send(longer), "phone", "length")
	r.Store(rig.Settings{"sms.extra_mobile_ranges": []string{"+4474xxxxxxxxx"}})
	want(t, verified(t, r, longer, "login-2fa")(rig.Body{"phone": longer}), ok)
}

func TestOperatorsRangeMayNameItsCountry(t *testing.T) {
	r := rig.New(t, rig.Settings{"sms.allowed_countries": []string{"CA"}})
	want(t, r.Send("+12737971234"), ok)
	want(t, r.Send("+12875552671"), notAllowed)
	r.Store(rig.Settings{"sms.extra_mobile_ranges": []string{"CA:+1287XXXXXXX"}})
	equal(t, "country", want(t, r.Send("+12875552671"), ok).Line["country"], "CA")
}

func TestConsumeKnowsAPhoneByItsFormerNumber(t *testing.T) {
	want(t, verified(t, rig.New(t), "+220877012345", "login-2fa")(rig.Body{"phone": "+2207012345"}), ok)
}

func testNumber(number, code string) rig.Settings {
	return rig.Settings{"auth.otp_test_numbers": []rig.Body{{"phone": number, "code": code, "until": "2026-04-30"}}}
}

func TestCodesAsTyped(t *testing.T) {
	strict, relaxed := rig.New(t, testNumber(phone, "012345")), rig.New(t, testNumber(phone, "012345"), lenient)
	id := want(t, strict.Send(phone), ok).ID()
	for typed, cause := range map[string]string{
		"012 345": "space", "012-345": "dash", " 012345 ": "space", "012345\n": "newline",
		"٠١٢٣٤٥": "another script", "०१२३४५": "another script", "𝟘𝟙𝟚𝟛𝟜𝟝": "another script", "\u200f012345": "invisible",
	} {
		wantCause(t, strict.Verify(id, typed), "code", cause)
		want(t, relaxed.Verify(want(t, relaxed.Send(phone), ok).ID(), typed), ok)
	}
	for _, r := range []*rig.Rig{strict, relaxed} {
		wantCause(t, r.Verify(id, "12345"), "code", "six digits")
		wantCause(t, r.Verify(id, "O12345"), "code", "letters")
		wantCause(t, r.Call("verify", rig.Body{"challengeId": id, "code": 123456}), "code", "string")
	}
	equal(t, "attempts", attemptsLeft(t, strict, id), 5)
	want(t, strict.Verify(id, "012345"), ok)
}

func TestTestNumberWorksWithoutAText(t *testing.T) {
	// The plans reject the first two, and would rewrite the third.
	for _, number := range []string{"+99912345678", "+1555123456789", "+4407400123456"} {
		r := rig.New(t, testNumber(number, "424242"), rig.Settings{"sms.allowed_countries": []string{"DE"}, "sms.daily_budget": 0})
		sent := want(t, r.Send(number), ok)
		r.Advance(time.Minute)
		want(t, r.Resend(sent.ID()), ok)
		want(t, r.Verify(sent.ID(), "424243"), invalid)
		verified := want(t, r.Verify(sent.ID(), "424242"), ok)
		want(t, r.Verify(sent.ID(), "424242"), alreadyUsed)
		redeemed := want(t, r.Call("consume", rig.Body{"challengeId": sent.ID(), "purpose": "verify-phone-fan", "phone": number}), ok)
		equal(t, "marks", []any{sent.Line["testNumber"], verified.Line["testNumber"], redeemed.Data["testNumber"]}, []any{true, true, true})
		equal(t, "texts", texts(r), 0)
	}
}

func TestTestNumberKeepsTheAttemptCap(t *testing.T) {
	r := rig.New(t, testNumber(phone, "424242"))
	id := want(t, r.Send(phone), ok).ID()
	guessWrong(t, r, id, 5)
	want(t, r.Verify(id, "424242"), exhausted)
}

func TestTestNumberCannotBeGuessedAtWithoutLimit(t *testing.T) {
	r := rig.New(t, testNumber(phone, "424242"))
	for range 60 {
		want(t, r.Send(phone), ok)
	}
	want(t, r.Send(phone), phoneLimit)
}

func TestTestNumberEnds(t *testing.T) {
	r := rig.New(t, testNumber(phone, "424242"))
	r.Advance(time.Date(2026, 4, 30, 23, 59, 0, 0, time.UTC).Sub(r.Now()))
	last := want(t, r.Send(phone), ok).ID()
	equal(t, "texts on its last day", texts(r), 0)
	r.Advance(time.Minute)
	want(t, r.Verify(last, "424242"), expired)
	want(t, r.Resend(last), noResend)
	equal(t, "mark", want(t, r.Send(phone), ok).Line["testNumber"], nil)
	equal(t, "texts the day after", texts(r), 1)
}

func TestRemovingATestNumberOrChangingItsCodeEndsItsChallengesOnEveryRoute(t *testing.T) {
	for _, change := range []rig.Settings{{"auth.otp_test_numbers": []string{}}, testNumber(phone, "535353")} {
		r := rig.New(t, testNumber(phone, "424242"))
		open, verified := want(t, r.Call("send", keyed()), ok).ID(), want(t, r.Send(phone), ok).ID()
		want(t, r.Verify(verified, "424242"), ok)
		r.Store(change)
		r.Advance(time.Minute)
		want(t, r.Verify(open, "424242"), expired)
		want(t, r.Resend(open), noResend)
		want(t, r.Challenge(verified), notFound)
		want(t, r.Consume(verified), notFound)
		equal(t, "a repeat gets the ended challenge", want(t, r.Call("send", keyed()), ok).ID() == open, false)
	}
}
