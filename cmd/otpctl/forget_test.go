package main

import (
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/api/twilioverify"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/operator/support"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// personal holds the items that are about one phone each.
func (s *service) personal() map[string]string {
	docs := s.items(otp.ChallengePrefix)
	maps.Copy(docs, s.items(admission.Public.Key("")))
	maps.Copy(docs, s.items(guard.KnownKey("sms", "")))
	return docs
}

func (s *service) wantForgotten(phone string, want support.Erased) {
	s.t.Helper()
	if got := parsed[struct{ Deleted support.Erased }](s.t, s.run("forget", phone, "--json").ok(s.t)).Deleted; got != want {
		s.t.Errorf("deleted %+v, want %+v", got, want)
	}
}

// rotate makes the running service's key the previous one, and gives gbPhone items under the new one.
func (s *stack) rotate() {
	s.keys = map[string]string{"AWSCURRENT": "new key", "AWSPREVIOUS": local.CodeKey}
	key, err := keyring.New(secret.Fixed("new key")).Current(s.t.Context())
	must(s.t, err)
	s.put(admission.Public.Key(admission.PhoneDigest(key, gbPhone)), `""`)
	s.put(guard.KnownKey("sms", admission.PhoneDigest(key, gbPhone)), "1")
}

func TestResetLetsOnePhoneBeTextedAgain(t *testing.T) {
	onBoth(t, func(t *testing.T, s *service) {
		s.run("reset", gbPhone).ok(t, "No texts were counted")
		s.send(200, "+15551234567")
		id := s.send(200, gbPhone)
		s.send(400, gbPhone)
		s.run("reset", "+44", "7400", "123456", "--json").ok(t, `"cleared": true`)
		s.verify(200, id, s.lastCode())
		s.send(200, gbPhone)
		s.send(400, "+15551234567")
		s.run("reset", "07400 123456").fails(t, "missing the plus")
	}, `"auth.otp_per_phone_max_per_hour":1`)
}

func TestResetTakesATestNumberThatThePlansReject(t *testing.T) {
	s := startLocal(t, `"auth.otp_test_numbers":[{"phone":"+99912345678","code":"424242","until":"2999-01-01"}]`)
	s.send(200, "+99912345678")
	s.run("inspect", "+99912345678").ok(t, "1 of 60 in the last day")
	s.run("reset", "+99912345678").ok(t, "are cleared")
}

func TestResetCoversThePreviousKey(t *testing.T) {
	s := startStack(t, `"auth.otp_per_phone_max_per_hour":1`)
	s.send(200, gbPhone)
	s.rotate()
	s.run("inspect", gbPhone).ok(t, "0 of 1 texts")
	s.run("reset", gbPhone).ok(t, "are cleared")
	s.send(200, gbPhone)
}

func TestForgetErasesEverySpellingOfOnePhoneAndNoOther(t *testing.T) {
	onBoth(t, func(t *testing.T, s *service) {
		s.verify(200, s.send(200, "+5491123456780"), s.lastCode())
		neighbour := s.personal()
		s.verify(200, s.send(200, "+5491123456789"), s.lastCode())
		pending := s.send(200, "+541123456789")

		s.wantForgotten("+54 9 11 2345-6789", support.Erased{Challenges: 2, Limits: 1, GuardMemory: 1})
		if left := s.personal(); !maps.Equal(left, neighbour) {
			t.Errorf("left %v, want %v", left, neighbour)
		}
		for key, doc := range s.items("") {
			lacks(t, key+doc, "1123456789")
		}
		s.verify(401, pending, s.lastCode())
		s.wantForgotten("+541123456789", support.Erased{})
	})
}

func TestForgetCoversBothKeysAfterARotation(t *testing.T) {
	s := startStack(t)
	s.verify(200, s.send(200, gbPhone), s.lastCode())
	s.rotate()
	s.wantForgotten(gbPhone, support.Erased{Challenges: 1, Limits: 2, GuardMemory: 2})
	if left := s.personal(); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

func TestForgetSaysWhatRemains(t *testing.T) {
	s := startLocal(t, testNumber)
	s.importing(`{"auth.otp_test_numbers":[{"phone":"+4520123456","code":"864208","until":"2001-01-01"}]}`).ok(t)
	s.run("guard", "block", "+4520123456").ok(t)
	lacks(t, s.run("forget", gbPhone).ok(t, "+44 ••• ••• 3456", "SNS delivery logs").out, "otp_test_numbers", "unblock")
	lacks(t, s.run("forget", "+4520123456").ok(t, "The stored auth.otp_test_numbers", "guard unblock +4520123456").out, "864208")
	s.run("forget", "+15550100001").ok(t, "The deployed auth.otp_test_numbers")
}

func TestForgetFailsWhenItCannotBeSure(t *testing.T) {
	for _, action := range []string{"Scan", "DeleteItem", "GetSecretValue"} {
		t.Run(action, func(t *testing.T) {
			s := startStack(t)
			s.send(200, gbPhone)
			s.answers[action] = denied
			s.run("forget", gbPhone).fails(t, "not fully erased", action)
		})
	}
	s := startLocal(t)
	s.put("settings", "[")
	contains(t, s.run("forget", gbPhone).fails(t, "may be incomplete").out, "Deleted")
	s.put(otp.ChallengeKey("x"), "[")
	s.run("forget", gbPhone).fails(t, "not fully erased", otp.ChallengeKey("x"))
}

func TestInspectAndForgetCoverTwiliosAPI(t *testing.T) {
	s := startLocal(t)
	req := httptest.NewRequest(http.MethodPost, "/v2/Services/"+twilioverify.ServiceSID+"/Verifications", strings.NewReader("Channel=sms&To=%2B"+gbPhone[1:]))
	req.SetBasicAuth(twilioverify.AccountSID, local.TwilioVerifySecret)
	got := httptest.NewRecorder()
	s.ServeHTTP(got, req)
	s.run("inspect", regexp.MustCompile(`VE\w{32}`).FindString(got.Body.String())).ok(t, "State pending", gbPhone)
	s.run("forget", gbPhone).ok(t, "1 challenge(s), 1 limit item(s)")
	for _, prefix := range []string{"challenge#", "twilio#", "backend#"} {
		if left := s.items(prefix); len(left) > 0 {
			t.Errorf("%v remains", left)
		}
	}
}
