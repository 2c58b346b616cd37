package rig

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"reflect"

	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/local"
)

// CognitoEvent has the members that AWS documents for every trigger of a user pool.
func CognitoEvent(triggerSource, userName string, request Body) Body {
	return Body{
		"version": "1", "triggerSource": triggerSource, "region": local.Region, "userPoolId": local.UserPoolID, "userName": userName,
		"callerContext": Body{"awsSdkVersion": "aws-sdk-unknown-unknown", "clientId": "1example23456789"},
		"request":       request, "response": Body{},
	}
}

// Cognito gives an event to a cold instance of the cognito function, and returns the event's response. It
// checks that the rest of the event came back unchanged.
func (r *Rig) Cognito(event Body) (response map[string]any, err error) {
	r.t.Helper()
	vars := maps.Clone(r.Vars)
	vars["OTP_COGNITO_USER_POOL_ID"] = local.UserPoolID
	cfg := r.Cloud.Config()
	cfg.HTTPClient = &http.Client{Transport: r.Wire}
	a, err := app.New(app.Env{Getenv: func(name string) string { return vars[name] }, AWS: cfg, Now: r.Now, Log: &r.log})
	if err != nil {
		r.t.Fatalf("start-up: %v", err)
	}
	handle, err := a.Cognito()
	if err != nil {
		r.t.Fatalf("start-up: %v", err)
	}
	r.keepPrivate(event["userName"])
	raw := json.RawMessage(r.encode(event))
	reply, err := handle(context.WithValue(context.Background(), callerKey{}, caller{function: "cognito"}), raw)
	if err != nil {
		return nil, err
	}
	var sent, got map[string]any
	if json.Unmarshal(raw, &sent) != nil || json.Unmarshal(reply, &got) != nil {
		r.t.Fatalf("cognito gave %s", reply)
	}
	response, _ = got["response"].(map[string]any)
	if sent["response"] = got["response"]; !reflect.DeepEqual(sent, got) {
		r.t.Errorf("cognito changed %s to %s", raw, reply)
	}
	return response, nil
}
