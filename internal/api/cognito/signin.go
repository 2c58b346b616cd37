package cognito

import (
	"context"
	"crypto/rand"
	"fmt"
	"strings"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
)

const (
	customChallenge = "CUSTOM_CHALLENGE"
	// ourMetadata marks, in a session, the steps that create made.
	ourMetadata = "PHONE_OTP"
	// nonceParameter names the random value that Cognito carries from create to verify, unseen by the client.
	nonceParameter = "nonce"
	maxAnswers     = 3
)

var (
	endSession  = events.CognitoEventUserPoolsDefineAuthChallengeResponse{FailAuthentication: true}
	wrongAnswer = events.CognitoEventUserPoolsVerifyAuthChallengeResponse{AnswerCorrect: false}
)

// verifiedPhone is "" for an unknown user, and for one whose phone is not verified.
func (e *event) verifiedPhone() string {
	if r := e.Request; !r.UserNotFound && strings.EqualFold(r.UserAttributes["phone_number_verified"], "true") {
		return r.UserAttributes["phone_number"]
	}
	return ""
}

// define decides a session's next step. The only sessions that get tokens are up to two wrong answers to
// our challenge, and then a right one. Until a right answer it does not look at the user, so all look alike.
func (Function) define(_ context.Context, _ *otp.Call, e *event) (any, error) {
	steps := e.Request.Session
	for i, step := range steps {
		switch {
		case step.ChallengeName != customChallenge || step.ChallengeMetadata != ourMetadata:
			return nil, api.Invalid("the session has a step that is not this function's challenge")
		case step.ChallengeResult && (i != len(steps)-1 || e.verifiedPhone() == ""):
			return nil, api.Invalid("the session went on after a right answer, or its user has no verified phone")
		case step.ChallengeResult:
			return events.CognitoEventUserPoolsDefineAuthChallengeResponse{IssueTokens: true}, nil
		case i+1 == maxAnswers:
			return nil, fmt.Errorf("%w: the session has had %d wrong answers", challenge.ErrExhausted, maxAnswers)
		}
	}
	return events.CognitoEventUserPoolsDefineAuthChallengeResponse{ChallengeName: customChallenge}, nil
}

// create asks every user the same, and sends nothing.
func (Function) create(context.Context, *otp.Call, *event) (any, error) {
	return events.CognitoEventUserPoolsCreateAuthChallengeResponse{
		PublicChallengeParameters:  map[string]string{"purpose": string(challenge.SignIn)},
		PrivateChallengeParameters: map[string]string{nonceParameter: rand.Text()},
		ChallengeMetadata:          ourMetadata,
	}, nil
}

// verify takes the id of a sign-in challenge for the user's own phone as the right answer.
func (f Function) verify(ctx context.Context, call *otp.Call, e *event) (any, error) {
	nonce := e.Request.PrivateChallengeParameters[nonceParameter]
	if nonce == "" {
		return nil, api.Invalid("the pool's create auth challenge trigger is not this function")
	}
	answer, _ := e.Request.ChallengeAnswer.(string)
	err := f.consume(ctx, call, claim{
		challengeID: answer, purpose: challenge.SignIn, phone: e.verifiedPhone(), attempt: fmt.Sprintf("%q %q", nonce, e.UserName),
	})
	if err != nil {
		return nil, err
	}
	return events.CognitoEventUserPoolsVerifyAuthChallengeResponse{AnswerCorrect: true}, nil
}
