package challenge

import (
	"encoding/json"
	"fmt"
	"testing"
)

func TestEveryStateSurvivesStorage(t *testing.T) {
	twilio := func(s *story) { s.Purpose, s.rules.ResendAddsCode = TwilioVerify, true }
	for name, s := range map[string]*story{
		"none":                   after(erased),
		"a first turn":           after(firstTurn),
		"with its code":          after(firstTurn, codeStored("first"), wrongGuesses(1)),
		"withdrawn":              after(firstTurn, codeStored("first"), aborted("first")),
		"a resend under way":     after(wrongGuesses(2), offered("second")),
		"an abandoned one":       after(offered("second"), offered("third")),
		"the previous code":      after(acceptPrevious, resent("second"), resent("third"), wrongGuesses(1), verified),
		"Twilio's further codes": after(twilio, resent("second"), offered("third"), offered("fourth")),
		"two channels":           after(acceptPrevious, func(s *story) { s.channel = "whatsapp" }, resent("second"), wrongGuesses(1), func(s *story) { check(s.guess("first")) }),
		"a test number":          after(func(s *story) { s.Test, s.TestCode = true, "digest" }, resent("second")),
	} {
		var read Challenge
		doc, err := json.Marshal(s.Challenge)
		check(err)
		check(json.Unmarshal(doc, &read))
		// The fields as they are in memory, with pointers followed.
		type plain Challenge
		before, _ := json.Marshal(plain(s.Challenge))
		if after, _ := json.Marshal(plain(read)); string(after) != string(before) {
			t.Errorf("%s:\nstored %s\nread   %s", name, before, after)
		}
	}
}

func TestWhatEarlierReleasesStored(t *testing.T) {
	const began = `{"at":"2026-04-29T20:00:00Z","by":"a"}`
	for doc, want := range map[string]string{
		`{"code":{"hash":"2"},"prev":{"hash":"1"},"paid":"x"}`:                                  "[1 x] [2 x] 2 settled",
		`{"code":{"hash":"1"},"starting":` + began + `}`:                                        "[1 ] 0 settled",
		`{"code":{"hash":"2"},"starting":` + began + `,"resends":1}`:                            "[2 ] 1 settled",
		`{"code":{"hash":"1"},"resend":{"began":` + began + `,"code":{"hash":"2"}},"paid":"x"}`: "[1 x] [2 x] 1 settled",
	} {
		var c Challenge
		check(json.Unmarshal([]byte(doc), &c))
		got := ""
		for _, code := range c.AllCodes() {
			got += fmt.Sprintf("[%s %s] ", code.Hash, code.Charge)
		}
		if got += fmt.Sprint(len(c.Codes), " settled"); got != want {
			t.Errorf("%s: got %s, want %s", doc, got, want)
		}
	}
}

func TestChallengeThatAnEarlierReleaseVerifiedCountsAsSMSOnlyIfEveryCodeWas(t *testing.T) {
	for codes, want := range map[string]string{
		`"code":{"hash":"2"},"prev":{"hash":"1"}`: "sms", `"code":{"hash":"2"},"prev":{"hash":"1","ch":"whatsapp"}`: "whatsapp",
	} {
		var c Challenge
		if check(json.Unmarshal([]byte(`{`+codes+`,"used":{"by":"a"}}`), &c)); string(c.ProvedBy) != want {
			t.Errorf("%s: got %s", codes, c.ProvedBy)
		}
	}
}
