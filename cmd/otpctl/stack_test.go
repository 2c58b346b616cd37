package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/local"
)

const (
	// denied, as an answer, is a refusal for want of permission, and notFound a missing resource.
	denied   = "AccessDeniedException"
	notFound = "ResourceNotFoundException"

	stackRegion  = "eu-west-1"
	unsubscribed = "SubscriptionRequiredException"

	usNumber = `{"PhoneNumber":"+18005550100","PhoneNumberArn":"arn:number","IsoCountryCode":"US",` +
		`"Status":"ACTIVE","NumberType":"TOLL_FREE","InternationalSendingEnabled":true,"NumberCapabilities":["SMS"]}`
)

// stack stands in for AWS around a local server: a deployed stack in an account that is ready to text.
type stack struct {
	*service
	outputs, parameters map[string]string
	// keys holds the hashing key by version stage.
	keys map[string]string
	// answers holds replies by "Action", or by "Action region" for one region. Other calls go to the table.
	answers map[string]string
	// before, if set, sees each call's action first.
	before func(action string)
}

func startStack(t *testing.T, members ...string) *stack {
	t.Helper()
	s := &stack{
		service: startLocal(t, members...), keys: map[string]string{"AWSCURRENT": local.CodeKey},
		answers: map[string]string{
			"GetSMSSandboxAccountStatus":   "<IsInSandbox>false</IsInSandbox>",
			"GetSMSAttributes":             smsAttributes("DeliveryStatusIAMRole", "arn:role"),
			"CheckIfPhoneNumberIsOptedOut": "<isOptedOut>false</isOptedOut>",
			"DescribeTimeToLive":           `{"TimeToLiveDescription":{"TimeToLiveStatus":"ENABLED","AttributeName":"ttl"}}`,
			"DescribeSpendLimits":          spendLimits(500, 500),
			"DescribePhoneNumbers":         `{"PhoneNumbers":[` + usNumber + `]}`,
			"DescribeSenderIds":            `{"SenderIds":[]}`,
			"GetResourcePolicy":            `{"Policy":"{\"Statement\":[{\"Principal\":{\"Service\":\"sns.amazonaws.com\"}}]}"}`,
		},
	}
	described, err := localServer(t.Context(), strings.TrimPrefix(s.url, "http://"))
	must(t, err)
	s.outputs, s.parameters = described.outputs, described.parameters
	s.outputs["CodeKeyArn"], s.outputs["LogGroupName"] = "arn:key", "/phone-otp/otp"
	cloud := httptest.NewServer(http.HandlerFunc(s.serveAWS))
	t.Cleanup(cloud.Close)
	t.Setenv("AWS_ENDPOINT_URL", cloud.URL)
	s.flags = []string{"--stack", "otp", "--region", stackRegion}
	return s
}

func smsAttributes(name, value string) string {
	return "<attributes><entry><key>" + name + "</key><value>" + value + "</value></entry></attributes>"
}

func spendLimits(enforced, most int) string {
	return fmt.Sprintf(`{"SpendLimits":[{"Name":"VOICE_MESSAGE_MONTHLY_SPEND_LIMIT","EnforcedLimit":1,"MaxLimit":1},`+
		`{"Name":"TEXT_MESSAGE_MONTHLY_SPEND_LIMIT","EnforcedLimit":%d,"MaxLimit":%d,"Overridden":%t}]}`, enforced, most, enforced < most)
}

func (s *stack) serveAWS(w http.ResponseWriter, r *http.Request) {
	_, action, isJSON := strings.Cut(r.Header.Get("X-Amz-Target"), ".")
	if !isJSON {
		action = r.FormValue("Action")
	}
	if s.before != nil {
		s.before(action)
	}
	region := strings.Split(r.Header.Get("Authorization"), "/")[2]
	answer := cmp.Or(s.answers[action+" "+region], s.answers[action])
	switch {
	case answer != "":
	case action == "DescribeStacks":
		answer = s.describe(r.FormValue("StackName"))
	case action == "GetSecretValue":
		answer = s.secret(r)
	default:
		s.Cloud.ServeHTTP(w, r)
		return
	}
	switch failed := answer == denied || answer == unsubscribed || answer == notFound; {
	case failed && isJSON:
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprintf(w, `{"__type":%q,"message":"no"}`, answer)
	case failed:
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprintf(w, "<ErrorResponse><Error><Code>%s</Code><Message>no</Message></Error></ErrorResponse>", answer)
	case isJSON:
		fmt.Fprint(w, answer)
	default:
		fmt.Fprintf(w, "<%[1]sResponse><%[1]sResult>%[2]s</%[1]sResult></%[1]sResponse>", action, answer)
	}
}

func (s *stack) describe(name string) string {
	if name != "otp" {
		return notFound
	}
	list := func(kind string, values map[string]string) (members string) {
		for key, value := range values {
			members += fmt.Sprintf("<member><%[1]sKey>%[2]s</%[1]sKey><%[1]sValue>%[3]s</%[1]sValue></member>", kind, key, html.EscapeString(value))
		}
		return "<" + kind + "s>" + members + "</" + kind + "s>"
	}
	return "<Stacks><member>" + list("Output", s.outputs) + list("Parameter", s.parameters) + "</member></Stacks>"
}

func (s *stack) secret(r *http.Request) string {
	var in struct{ SecretID, VersionStage string }
	if json.NewDecoder(r.Body).Decode(&in) != nil || in.SecretID != "arn:key" || s.keys[in.VersionStage] == "" {
		return notFound
	}
	return fmt.Sprintf(`{"SecretString":%q}`, s.keys[in.VersionStage])
}
