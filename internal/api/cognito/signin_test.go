package cognito

import (
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/test/must"
)

// respond runs a trigger that needs no table. The event comes with a response that must not survive.
func respond[Response any](t *testing.T, trigger, request string) Response {
	f := Function{Gateway: &api.Gateway{Log: audit.NewLog(io.Discard, "test"), Now: time.Now}, UserPoolID: "pool"}
	event := fmt.Appendf(nil, `{"triggerSource":"%s_Authentication","userPoolId":"pool","request":{%s},"response":{"issueTokens":true}}`, trigger, request)
	var reply struct{ Response Response }
	if err := json.Unmarshal(must.Get(f.Handle(t.Context(), event)), &reply); err != nil {
		t.Fatal(err)
	}
	return reply.Response
}

func TestTokensOverEverySequenceOfUpToFourSteps(t *testing.T) {
	ours := respond[events.CognitoEventUserPoolsCreateAuthChallengeResponse](t, "CreateAuthChallenge", "").ChallengeMetadata
	// A capital is a step that succeeded. The password's step has our metadata, which must not help it.
	steps := map[rune]string{}
	for letter, step := range map[rune]string{
		'c': `"CUSTOM_CHALLENGE","challengeMetadata":"` + ours + `"`, 'f': `"CUSTOM_CHALLENGE","challengeMetadata":"CAPTCHA"`,
		's': `"SRP_A","challengeMetadata":null`, 'p': `"PASSWORD_VERIFIER","challengeMetadata":"` + ours + `"`,
	} {
		steps[letter] = `{"challengeName":` + step + `,"challengeResult":false}`
		steps[letter-'a'+'A'] = `{"challengeName":` + step + `,"challengeResult":true}`
	}
	sequences := []string{""}
	for i := 0; len(sequences[i]) < 4; i++ {
		for letter := range steps {
			sequences = append(sequences, sequences[i]+string(letter))
		}
	}
	if len(sequences) != 1+8+64+512+4096 {
		t.Fatalf("%d sequences", len(sequences))
	}
	users := map[string]string{
		"verified":        `"userAttributes":{"phone_number":"+447400123456","phone_number_verified":"true"}`,
		"unverified":      `"userAttributes":{"phone_number":"+447400123456","phone_number_verified":"false"}`,
		"without a phone": `"userAttributes":{"phone_number_verified":"true"}`,
		"unknown":         `"userAttributes":{"phone_number":"+447400123456","phone_number_verified":"true"},"userNotFound":true`,
	}
	asks, issues := regexp.MustCompile(`^c{0,2}$`), regexp.MustCompile(`^c{0,2}C$`)
	type decision = events.CognitoEventUserPoolsDefineAuthChallengeResponse
	for _, sequence := range sequences {
		var session []string
		for _, letter := range sequence {
			session = append(session, steps[letter])
		}
		for name, user := range users {
			want := decision{FailAuthentication: true}
			if asks.MatchString(sequence) {
				want = decision{ChallengeName: "CUSTOM_CHALLENGE"}
			} else if issues.MatchString(sequence) && name == "verified" {
				want = decision{IssueTokens: true}
			}
			if got := respond[decision](t, "DefineAuthChallenge", user+`,"session":[`+strings.Join(session, ",")+`]`); got != want {
				t.Fatalf("%s user after %q: got %+v, want %+v", name, sequence, got, want)
			}
		}
	}
}
