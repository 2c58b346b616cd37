package deploy

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func TestOnlyTheNamedPoolMayInvokeTheCognitoFunction(t *testing.T) {
	resources := load[struct {
		Resources map[string]map[string]any `yaml:"Resources"`
	}]("template.yaml").Resources
	var permissions []string
	for _, resource := range resources {
		if p, _ := resource["Properties"].(map[string]any); p["FunctionName"] == "CognitoFunction" {
			permissions = append(permissions, fmt.Sprintln(resource["Condition"], p["Principal"], p["SourceArn"]))
		}
	}
	const want = "HasCognito cognito-idp.amazonaws.com arn:${AWS::Partition}:cognito-idp:${AWS::Region}:${AWS::AccountId}:userpool/${CognitoUserPoolId}\n"
	if got := strings.Join(permissions, ""); got != want {
		t.Errorf("the permissions are %s", got)
	}
	if events := load[template]("template.yaml").Resources["CognitoFunction"].Properties.Events; events != nil {
		t.Errorf("the function has the events %v", events)
	}
	for value, want := range map[string]bool{"us-east-1_AbCdEf123": true, "*": false, "us-east-1_*": false, "my-users": false} {
		if parameters()["CognitoUserPoolId"].allows(value) != want {
			t.Errorf("CognitoUserPoolId %s: want allowed to be %t", value, want)
		}
	}
	withoutPool := app.App{Env: app.Env{Getenv: func(string) string { return "" }}}
	if _, err := withoutPool.Cognito(); err == nil {
		t.Error("the function starts without a pool")
	}
}

func TestCognitosSampleEventSignsUp(t *testing.T) {
	r := rig.New(t)
	id, code := r.Open("+15551234567")
	r.Verify(id, code)
	var event rig.Body
	if err := json.Unmarshal([]byte(strings.Replace(read("events/cognito.json"), "00000000-0000-4000-8000-000000000000", id, 1)), &event); err != nil {
		t.Fatal(err)
	}
	if response, err := r.Cognito(event); response["autoVerifyPhone"] != true {
		t.Errorf("got %v, %v", response, err)
	}
}
