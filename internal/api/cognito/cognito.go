// Package cognito is the function behind four triggers of a Cognito user pool: pre sign-up, and the three of
// custom authentication. The page verifies a phone first, and a trigger consumes that challenge.
package cognito

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// timeLimit leaves a cold start one of the five seconds that Cognito waits.
const timeLimit = 4 * time.Second

// Cognito shows a trigger's error to whoever called it, so these say no more than what to do.
// The cause goes to the audit log.
var (
	errNotVerified = errors.New("auth.cognito.phone_not_verified: verify this phone, and send the new challengeId")
	errBadEvent    = errors.New("auth.cognito.misconfigured: the function does not serve this user pool or trigger")
	errUnavailable = errors.New("service.unavailable: try again shortly")
)

// Handler takes a trigger's event, and gives it back with the response filled in.
type Handler func(context.Context, json.RawMessage) (json.RawMessage, error)

// Function has what the triggers need.
type Function struct {
	Gateway    *api.Gateway
	UserPoolID string
}

// event holds what is read of any trigger's event.
type event struct {
	events.CognitoEventUserPoolsHeader
	Request struct {
		UserAttributes map[string]string
		UserNotFound   bool

		ClientMetadata, ValidationData map[string]string

		Session                    []events.CognitoEventUserPoolsChallengeResult
		PrivateChallengeParameters map[string]string
		ChallengeAnswer            any
	}
}

// trigger is one kind of event.
type trigger struct {
	// route names it in the audit log.
	route string
	// answer gives the response, or nil to leave the event as it came. An error that is not our own fault is
	// a refusal.
	answer func(Function, context.Context, *otp.Call, *event) (response any, err error)
	// refusal is what Cognito gets then: a response, or an error.
	refusal any
}

var triggers = map[string]trigger{
	"PreSignUp_SignUp":           {"cognito_sign_up", Function.signUp, errNotVerified},
	"PreSignUp_AdminCreateUser":  {route: "cognito_sign_up", answer: Function.pass},
	"PreSignUp_ExternalProvider": {route: "cognito_sign_up", answer: Function.pass},

	"DefineAuthChallenge_Authentication":         {"cognito_define", Function.define, endSession},
	"CreateAuthChallenge_Authentication":         {route: "cognito_create", answer: Function.create},
	"VerifyAuthChallengeResponse_Authentication": {"cognito_verify", Function.verify, wrongAnswer},
}

// Handle answers one event, and writes one audit line.
func (f Function) Handle(ctx context.Context, raw json.RawMessage) (json.RawMessage, error) {
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	e, t := f.read(raw)
	call := api.NewCall(t.route, &events.APIGatewayProxyRequest{})
	var response any
	err := f.Gateway.Run(ctx, &call, func(ctx context.Context) (err error) {
		response, err = t.answer(f, ctx, &call, e)
		return err
	})
	switch {
	case call.Audit.Status >= http.StatusInternalServerError:
		// An outage must not cost the user an answer, or send them for another code.
		return nil, errUnavailable
	case err != nil:
		response = t.refusal
	}
	if refused, ok := response.(error); ok {
		return nil, refused
	}
	return withResponse(raw, response)
}

// read finds an event's trigger. An event that is not ours gets one that refuses it.
func (f Function) read(raw json.RawMessage) (*event, trigger) {
	var e event
	err := json.Unmarshal(raw, &e)
	t, known := triggers[e.TriggerSource]
	switch {
	case err != nil:
		// The decoder's own message can quote the event.
		return nil, refuse("the event is not shaped as Cognito's are")
	case e.UserPoolID != f.UserPoolID:
		return nil, refuse("the event is not from the user pool in OTP_COGNITO_USER_POOL_ID")
	case !known:
		return nil, refuse("the function is attached to a trigger that it does not serve")
	}
	return &e, t
}

func refuse(cause string) trigger {
	return trigger{"cognito", func(Function, context.Context, *otp.Call, *event) (any, error) { return nil, api.Invalid(cause) }, errBadEvent}
}

// withResponse keeps the rest of the event as it came, since Cognito expects it all back.
func withResponse(raw json.RawMessage, response any) (json.RawMessage, error) {
	if response == nil {
		return raw, nil
	}
	var members map[string]any
	if err := json.Unmarshal(raw, &members); err != nil {
		return nil, errBadEvent
	}
	members["response"] = response
	return json.Marshal(members)
}
