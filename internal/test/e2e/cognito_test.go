package e2e

import (
	"fmt"
	"maps"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// No emulator has custom authentication, so these tests shape the events as AWS documents them.

const (
	signedUp      = "map[autoConfirmUser:true autoVerifyEmail:false autoVerifyPhone:true]"
	signUpRefused = "auth.cognito.phone_not_verified"
	rightAnswer   = "map[answerCorrect:true]"
	wrongAnswer   = "map[answerCorrect:false]"
)

// trigger gives the response as text, or the error's key.
func trigger(r *rig.Rig, event rig.Body) string {
	response, err := r.Cognito(event)
	if err != nil {
		key, _, _ := strings.Cut(err.Error(), ":")
		return key
	}
	return fmt.Sprint(response)
}

// proof is the id of a challenge that a backend started, with these fields, and that the user verified.
func proof(t *testing.T, r *rig.Rig, number string, fields rig.Body) string {
	t.Helper()
	id := want(t, r.Start(number, fields), ok).ID()
	want(t, r.Verify(id, r.LastText().Code()), ok)
	return id
}

func signUpEvent(userName, number, id string) rig.Body {
	return rig.CognitoEvent("PreSignUp_SignUp", userName, rig.Body{
		"userAttributes": rig.Body{"phone_number": number}, "validationData": nil, "clientMetadata": rig.Body{"challengeId": id},
	})
}

func poolUser(number, verified string) rig.Body {
	return rig.Body{"userAttributes": rig.Body{"phone_number": number, "phone_number_verified": verified}, "userNotFound": false}
}

// poolUsers has one who may sign in, and each kind that may not.
var poolUsers = map[string]rig.Body{
	"verified":              poolUser(phone, "true"),
	"unverified":            poolUser(phone, "false"),
	"never verified":        {"userAttributes": rig.Body{"phone_number": phone}},
	"without a phone":       {"userAttributes": rig.Body{"phone_number_verified": "true"}},
	"unknown":               {"userAttributes": rig.Body{}, "userNotFound": true},
	"unknown, with a phone": {"userAttributes": poolUser(phone, "true")["userAttributes"], "userNotFound": true},
}

func authEvent(name string, user, request rig.Body) rig.Body {
	maps.Copy(request, user)
	return rig.CognitoEvent(name+"_Authentication", "user-name", request)
}

func createChallenge(t *testing.T, r *rig.Rig, user rig.Body) map[string]any {
	t.Helper()
	created, err := r.Cognito(authEvent("CreateAuthChallenge", user, rig.Body{"challengeName": "CUSTOM_CHALLENGE", "session": []any{}}))
	if err != nil {
		t.Fatal(err)
	}
	return created
}

// answerEvent is the answer in a new sign-in.
func answerEvent(t *testing.T, r *rig.Rig, user rig.Body, answer any) rig.Body {
	t.Helper()
	private := createChallenge(t, r, user)["privateChallengeParameters"]
	return authEvent("VerifyAuthChallengeResponse", user, rig.Body{"privateChallengeParameters": private, "challengeAnswer": answer})
}

// cognitoFlow is one of the two triggers that consume.
type cognitoFlow struct {
	purpose, otherPurpose, accepted, refused string
	// event is that of a new attempt.
	event func(number, id string) rig.Body
}

func (f cognitoFlow) fields() rig.Body { return rig.Body{"purpose": f.purpose} }

func inBothFlows(t *testing.T, test func(*testing.T, *rig.Rig, cognitoFlow)) {
	roomy := rig.Settings{"auth.otp_per_phone_max_per_hour": 20, "auth.otp_per_phone_max_per_day": 20}
	for _, f := range []cognitoFlow{
		{"verify-phone-fan", "sign-in", signedUp, signUpRefused, nil}, {"sign-in", "verify-phone-fan", rightAnswer, wrongAnswer, nil},
	} {
		t.Run(f.purpose, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r, users := rig.New(t, rig.AllChannels, noGuard, roomy), 0
				f.event = func(number, id string) rig.Body {
					if users++; f.accepted == signedUp {
						return signUpEvent(fmt.Sprint("new-user-", users), number, id)
					}
					return answerEvent(t, r, poolUser(number, "true"), id)
				}
				test(t, r, f)
			})
		})
	}
}

func TestCognitoTakesAChallengeOnceAndItsRetriesBriefly(t *testing.T) {
	inBothFlows(t, func(t *testing.T, r *rig.Rig, f cognitoFlow) {
		id := proof(t, r, phone, f.fields())
		event := f.event(phone, id)
		equal(t, "first", trigger(r, event), f.accepted)
		equal(t, "another attempt", trigger(r, f.event(phone, id)), f.refused)
		want(t, r.Call("consume", rig.Body{"challengeId": id, "purpose": f.purpose, "phone": phone}), consumed)
		r.Advance(30*time.Second - time.Millisecond)
		equal(t, "a retry", trigger(r, event), f.accepted)
		line := r.Lines()[len(r.Lines())-1]
		equal(t, "its line", []any{line["purpose"], line["channel"], line["repeat"]}, []any{f.purpose, "sms", true})
		r.Advance(time.Millisecond)
		equal(t, "a replay", trigger(r, event), f.refused)

		event = f.event(phone, proof(t, r, phone, f.fields()))
		r.Advance(10*time.Minute - time.Second)
		equal(t, "at the end of the consume window", trigger(r, event), f.accepted)
		r.Advance(10 * time.Second)
		equal(t, "its retry", trigger(r, event), f.accepted)
	})
}

func TestCognitoRaceHasOneWinner(t *testing.T) {
	inBothFlows(t, func(t *testing.T, r *rig.Rig, f cognitoFlow) {
		id, events := proof(t, r, phone, f.fields()), make([]rig.Body, 20)
		for i := range events {
			events[i] = f.event(phone, id)
		}
		// Every read then comes before any write.
		r.Wire.Intercept(func(rig.WireCall) rig.Fault { return rig.Slow(time.Millisecond) })
		results := make([]string, len(events))
		var group sync.WaitGroup
		for i, event := range events {
			group.Go(func() { results[i] = trigger(r, event) })
		}
		group.Wait()
		all := strings.Join(results, " ")
		equal(t, "accepted and refused", []int{strings.Count(all, f.accepted), strings.Count(all, f.refused)}, []int{1, 19})
	})
}

func TestCognitoRefusesWhatDoesNotProveThePhone(t *testing.T) {
	inBothFlows(t, func(t *testing.T, r *rig.Rig, f cognitoFlow) {
		const argentine = "+5491123456789"
		late := proof(t, r, phone, f.fields())
		r.Advance(10 * time.Minute)
		good := proof(t, r, argentine, f.fields())
		for name, c := range map[string][2]string{
			"no id":              {phone, ""},
			"not an id":          {phone, "123456"},
			"an unknown id":      {phone, unknown},
			"too late":           {phone, late},
			"not verified":       {phone, want(t, r.Start(phone, f.fields()), ok).ID()},
			"the other purpose":  {phone, proof(t, r, phone, rig.Body{"purpose": f.otherPurpose})},
			"a second factor":    {phone, proof(t, r, phone, nil)},
			"bound to a subject": {phone, proof(t, r, phone, rig.Body{"purpose": f.purpose, "subject": "user-name"})},
			"another phone":      {phone, good},
			"another spelling":   {"+541123456789", good},
			"with a space":       {argentine + " ", good},
		} {
			equal(t, name, trigger(r, f.event(c[0], c[1])), f.refused)
		}
		equal(t, "after the refusals", trigger(r, f.event(argentine, good)), f.accepted)
	})
}

func TestCognitoTakesOnlySignInChannels(t *testing.T) {
	inBothFlows(t, func(t *testing.T, r *rig.Rig, f cognitoFlow) {
		r.Store(rig.Settings{"auth.sign_in_channels": []string{"sms", "call"}})
		event := f.event(phone, proof(t, r, phone, rig.Body{"purpose": f.purpose, "channel": "call"}))
		r.Store(rig.Settings{"auth.sign_in_channels": []string{"sms"}})
		equal(t, "not listed", trigger(r, event), f.refused)
		r.Store(rig.Settings{"auth.sign_in_channels": []string{"call"}})
		equal(t, "listed", trigger(r, event), f.accepted)
	})
}

func TestCognitoTakesATestNumberWhileItIsListed(t *testing.T) {
	inBothFlows(t, func(t *testing.T, r *rig.Rig, f cognitoFlow) {
		r.Store(rig.Settings{"auth.otp_test_numbers": []rig.Body{{"phone": phone, "code": "424242", "until": "2026-05-01"}}})
		first, second := r.Start(phone, f.fields()).ID(), r.Start(phone, f.fields()).ID()
		want(t, r.Verify(first, "424242"), ok)
		want(t, r.Verify(second, "424242"), ok)
		equal(t, "listed", trigger(r, f.event(phone, first)), f.accepted)
		r.Store(rig.Settings{"auth.otp_test_numbers": []any{}})
		equal(t, "removed", trigger(r, f.event(phone, second)), f.refused)
	})
}

func TestCognitoOutageIsATimelyErrorAndTheRetryWorks(t *testing.T) {
	inBothFlows(t, func(t *testing.T, r *rig.Rig, f cognitoFlow) {
		for _, fault := range []rig.Fault{rig.ServerError, rig.Hang, rig.After(rig.Dropped)} {
			for _, action := range []string{"GetItem", "UpdateItem"} {
				event, start := f.event(phone, proof(t, r, phone, f.fields())), time.Now()
				r.Wire.Intercept(func(c rig.WireCall) rig.Fault { return map[string]rig.Fault{action: fault}[c.Action] })
				equal(t, action, trigger(r, event), unavailable)
				equal(t, "in time", time.Since(start) < 4*time.Second, true)
				r.Wire.Intercept(nil)
				equal(t, "the retry", trigger(r, event), f.accepted)
			}
		}
	})
}

func TestCognitoRefusesEventsThatAreNotItsOwn(t *testing.T) {
	inBothFlows(t, func(t *testing.T, r *rig.Rig, f cognitoFlow) {
		event := f.event(phone, proof(t, r, phone, f.fields()))
		for _, change := range []rig.Body{
			{"userPoolId": "us-east-1_other"}, {"userPoolId": nil}, {"triggerSource": "PostConfirmation_ConfirmSignUp"}, {"request": phone},
		} {
			changed := maps.Clone(event)
			maps.Copy(changed, change)
			equal(t, fmt.Sprint(change), trigger(r, changed), "auth.cognito.misconfigured")
		}
		equal(t, "unchanged", trigger(r, event), f.accepted)
	})
}

func TestCognitoSignUp(t *testing.T) {
	r := rig.New(t)
	withPhone, proved := rig.Body{"phone_number": phone}, rig.Body{"challengeId": proof(t, r, phone, rig.Body{"purpose": "verify-phone-fan"})}
	for source, attributes := range map[string]rig.Body{
		"PreSignUp_AdminCreateUser": withPhone, "PreSignUp_ExternalProvider": withPhone, "PreSignUp_SignUp": {"email": "a@example.com"},
	} {
		equal(t, source, trigger(r, rig.CognitoEvent(source, "new-user", rig.Body{"userAttributes": attributes, "clientMetadata": proved})), "map[]")
	}
	event := rig.CognitoEvent("PreSignUp_SignUp", "new-user", rig.Body{"userAttributes": withPhone, "validationData": proved})
	event["response"] = rig.Body{"autoVerifyEmail": true}
	equal(t, "by validationData", trigger(r, event), signedUp)
	withPhone["email"] = "b@example.com"
	equal(t, "the same name with other attributes", trigger(r, event), signUpRefused)
}

func TestCognitoUsersWhoCannotSignInLookLikeAWrongAnswer(t *testing.T) {
	r := rig.New(t)
	id, owner := proof(t, r, phone, rig.Body{"purpose": "sign-in"}), poolUsers["verified"]
	seen := func(user rig.Body, answer string) string {
		created, event := createChallenge(t, r, user), answerEvent(t, r, user, answer)
		r.Wire.Drain()
		return fmt.Sprint(created["publicChallengeParameters"], trigger(r, event), len(r.Wire.Drain()))
	}
	for name, user := range poolUsers {
		if name != "verified" {
			equal(t, name, seen(user, id), seen(owner, unknown))
		}
	}
	for _, answer := range []any{nil, true, 7, []string{id}} {
		equal(t, "an answer that is not text", trigger(r, answerEvent(t, r, owner, answer)), wrongAnswer)
	}
	for _, private := range []any{nil, rig.Body{"answer": id}, rig.Body{"nonce": ""}} {
		event := authEvent("VerifyAuthChallengeResponse", owner, rig.Body{"privateChallengeParameters": private, "challengeAnswer": id})
		event["response"] = rig.Body{"answerCorrect": true}
		equal(t, "not our challenge", trigger(r, event), wrongAnswer)
	}
	equal(t, "the owner, afterwards", trigger(r, answerEvent(t, r, owner, id)), rightAnswer)
}

func TestCognitoSignUpCannotTakeAnotherPhoneAsItsName(t *testing.T) {
	r := rig.New(t)
	id := proof(t, r, phone, rig.Body{"purpose": "verify-phone-fan"})
	equal(t, "another's", trigger(r, signUpEvent(german, phone, id)), signUpRefused)
	equal(t, "its own", trigger(r, signUpEvent(phone, phone, id)), signedUp)
}

func TestCognitoTakesAVerifiedFlagInAnyCase(t *testing.T) {
	r := rig.New(t)
	id := proof(t, r, phone, rig.Body{"purpose": "sign-in"})
	equal(t, "the answer", trigger(r, answerEvent(t, r, poolUser(phone, "True"), id)), rightAnswer)
}
