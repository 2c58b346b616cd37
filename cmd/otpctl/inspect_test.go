package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/otp"
)

const (
	gbPhone    = "+447400123456"
	testNumber = `"auth.otp_test_numbers":[{"phone":"+15550100001","code":"975319","until":"2999-01-01"}]`
)

func refOf(id string) string { return otp.ChallengeRef(otp.ChallengeKey(id)) }

func TestInspectFindsAChallengeByIdRefOrPhone(t *testing.T) {
	onBoth(t, func(t *testing.T, s *service) {
		other := s.send(200, "+15551234567")
		id := s.send(200, gbPhone)
		s.verify(401, id, s.wrongCode())
		for _, what := range []string{id, strings.ToUpper(id), refOf(id), gbPhone, "+44 (0)7400 123-456", "0044 7400 123456", "07400 123456"} {
			args := append([]string{"inspect"}, strings.Fields(what)...)
			text := s.run(args...).ok(t, "Challenge "+refOf(id), "pending, 4 attempt(s) left", "sns accepted").out
			asJSON := s.run(append(args, "--json")...).ok(t)
			if found := parsed[inspection](t, asJSON).Challenges; len(found) != 1 || found[0].Texts[0].MessageID == "" {
				t.Errorf("%s: got %+v", what, found)
			}
			lacks(t, text+asJSON.out, refOf(other), id, "$2a$", "delivered")
		}
	}, `"auth.otp_default_region":"GB"`)
}

func TestInspectFollowsAChallengesLife(t *testing.T) {
	s := startLocal(t, `"auth.otp_max_attempts":1`)
	id := s.send(200, gbPhone)
	s.verify(200, id, s.lastCode())
	s.run("inspect", id).ok(t, "State verified", "Verified 2")
	s.call(200, "/dev/consume", `{"challengeId":"`+id+`","purpose":"login-2fa","phone":"`+gbPhone+`"}`)
	s.run("inspect", id).ok(t, "State consumed", "Consumed 2")

	later := s.send(200, gbPhone)
	s.verify(401, later, s.wrongCode())
	s.run("inspect", later).ok(t, "State exhausted")
	key := otp.ChallengeKey(later)
	s.put(key, regexp.MustCompile(`"exp":"\d{4}`).ReplaceAllString(s.items(key)[key], `"exp":"2000`))
	found := parsed[inspection](t, s.run("inspect", gbPhone, "--json").ok(t)).Challenges
	if len(found) != 2 || found[0].State != "expired" || found[1].Ref != refOf(id) {
		t.Errorf("got %+v, want the expired one first", found)
	}
}

func TestInspectSaysWhyAPhoneGetsNoText(t *testing.T) {
	s := startLocal(t, `"auth.otp_per_phone_max_per_hour":1`, `"sms.allowed_countries":["GB"]`, testNumber)
	lacks(t, s.run("inspect", gbPhone).ok(t, "0 of 1 texts", "none in the table").out, "Limited", "Refused")
	s.send(200, gbPhone)
	s.run("inspect", gbPhone).ok(t, "1 of 1 texts in the last hour, 1 of 10 in the last day", "Limited for")
	s.run("inspect", "+33612345678").ok(t, "sms.allowed_countries")

	s.send(200, "+15550100001")
	text := s.run("inspect", "+15550100001").ok(t, "never texted", "none, as this is a test number").out
	lacks(t, text+s.run("inspect", "+15550100001", "--json").ok(t).out, "975319", "Refused")

	s.run("settings", "set", "sms.paused", "true").ok(t)
	s.run("inspect", gbPhone).ok(t, "sms.paused")
}

func TestInspectAsksEachSNSRegionAboutAnOptOut(t *testing.T) {
	s := startStack(t, secondRegion)
	s.answers["CheckIfPhoneNumberIsOptedOut us-west-2"] = "<isOptedOut>true</isOptedOut>"
	s.run("inspect", s.send(200, gbPhone)).ok(t, "SNS eu-west-1: no Opted", "SNS us-west-2: yes")
	s.answers["CheckIfPhoneNumberIsOptedOut"] = denied
	s.run("inspect", gbPhone).ok(t, "SNS eu-west-1: not checked", denied)
}

func TestInspectByIdNeedsNeitherAScanNorTheKey(t *testing.T) {
	s := startStack(t)
	s.answers["Scan"], s.answers["GetSecretValue"] = denied, denied
	id := s.send(200, gbPhone)
	s.run("inspect", id).ok(t, "Log group /phone-otp/otp", `filter challengeRef = "`+refOf(id)+`"`)
	s.run("inspect", refOf(id)).fails(t, "Scan", denied)
	s.run("inspect", gbPhone).fails(t, "the hashing key", denied)
}

func TestInspectGivesAQueryWhenTheTableHasNothing(t *testing.T) {
	s := startLocal(t)
	s.run("inspect", gbPhone).ok(t, `filter phoneMask = "+44 ••• ••• 3456"`)
	const id = "3f2b8c1e-5d4a-4b6f-9a7e-0c1d2e3f4a5b"
	for _, what := range []string{id, refOf(id)} {
		contains(t, parsed[inspection](t, s.run("inspect", what, "--json").fails(t, "no such challenge")).Query, refOf(id))
	}
}

func TestInspectNamesWhatIsWrongWithItsArgument(t *testing.T) {
	s := startLocal(t)
	for what, cause := range map[string]string{
		"3f2b8c1e-5d4a": "neither a challenge id",
		"07400 123456":  "missing the plus",
		"447400123456":  "write its plus",
		"+44 74":        "too short",
		"":              "no digits",
	} {
		s.run("inspect", what).fails(t, cause)
	}
}

func TestInspectShowsEachTextsFate(t *testing.T) {
	s := startLocal(t)
	must(t, s.Cloud.Inbox.SetFate(local.Drop))
	id := s.send(200, gbPhone)
	must(t, s.Cloud.Inbox.SetFate(local.Deliver))
	s.call(200, "/api/v1/auth/resend-otp", `{"challengeId":"`+id+`"}`)
	s.run("inspect", id).ok(t, "it did not arrive: unreachable", "it reached the phone")
}
