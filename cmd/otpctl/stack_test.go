package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/aws/smithy-go/encoding/cbor"

	"github.com/phone-otp/phone-otp/internal/local"
)

const (
	// denied, as an answer, is a refusal for want of permission, and notFound a missing resource. Any other
	// exception's name is a refusal too, and may have its reason after a space.
	denied   = "AccessDeniedException"
	notFound = "ResourceNotFoundException"

	callbackURL  = "https://otp.example/live/api/v1/receipts/twilio"
	stackRegion  = "eu-west-1"
	unsubscribed = "SubscriptionRequiredException"

	usNumber = `{"PhoneNumber":"+18005550100","PhoneNumberArn":"arn:number","IsoCountryCode":"US",` +
		`"Status":"ACTIVE","NumberType":"TOLL_FREE","InternationalSendingEnabled":true,"NumberCapabilities":["SMS"]}`
	notifyCountries = `{"NotifyCountries":[{"IsoCountryCode":"US"},{"IsoCountryCode":"GB"},{"IsoCountryCode":"BR","CustomerOwnedIdentityRequired":true}]}`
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
	// answer, if set, sees each call that has a JSON body, and may give its answer.
	answer func(action, body string) string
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
			"DescribeAccountAttributes":    "{}",
			"SendTextMessage":              `{"MessageId":"id"}`,
			"ListNotifyCountries":          notifyCountries,
			"GetMetricStatistics":          "{}",
			"DescribeQueryDefinitions":     `{"queryDefinitions":[{"name":"otp/refusals","queryString":"filter status >= 400","logGroupNames":["audit"]}]}`,
			"GetDashboard":                 dashboard(`{"type":"log","properties":{"title":"Errors","query":"SOURCE 'audit' | filter status >= 500"}}`),
			"StartQuery":                   `{"queryId":"id"}`,
			"GetQueryResults":              `{"status":"Complete"}`,
			"DescribeSenderIds":            `{"SenderIds":[]}`,
			"GetResourcePolicy":            `{"Policy":"{\"Statement\":[{\"Principal\":{\"Service\":\"sns.amazonaws.com\"}}]}"}`,
		},
	}
	described, err := localServer(t.Context(), strings.TrimPrefix(s.url, "http://"))
	must(t, err)
	s.outputs, s.parameters = described.outputs, described.parameters
	s.outputs["CodeKeyArn"], s.outputs["LogGroupName"] = "arn:key", "/phone-otp/otp"
	s.outputs["BackendPolicyArn"], s.outputs["StartPolicyArn"], s.outputs["DashboardName"] = "arn:backend", "arn:start", "otp-"+stackRegion
	s.outputs["TwilioCallbackUrl"], s.outputs["WhatsAppTopicArn"] = callbackURL, "arn:topic"
	cloud := httptest.NewServer(http.HandlerFunc(s.serveAWS))
	t.Cleanup(cloud.Close)
	t.Setenv("AWS_ENDPOINT_URL", cloud.URL)
	s.flags = []string{"--stack", "otp", "--region", stackRegion}
	return s
}

func smsAttributes(name, value string) string {
	return "<attributes><entry><key>" + name + "</key><value>" + value + "</value></entry></attributes>"
}

// spendLimits gives texts these limits, and Notify a tenth of them.
func spendLimits(enforced, most int) string {
	return fmt.Sprintf(`{"SpendLimits":[{"Name":"VOICE_MESSAGE_MONTHLY_SPEND_LIMIT","EnforcedLimit":1,"MaxLimit":1},`+
		`{"Name":"TEXT_MESSAGE_MONTHLY_SPEND_LIMIT","EnforcedLimit":%d,"MaxLimit":%d},`+
		`{"Name":"NOTIFY_MESSAGE_MONTHLY_SPEND_LIMIT","EnforcedLimit":%d,"MaxLimit":%d}]}`, enforced, most, enforced/10, most/10)
}

func dashboard(widgets ...string) string {
	return fmt.Sprintf(`{"DashboardBody":%q}`, `{"widgets":[`+strings.Join(widgets, ",")+`]}`)
}

var exception = regexp.MustCompile(`^(\w+Exception)(?: (\w+))?$`)

func (s *stack) serveAWS(w http.ResponseWriter, r *http.Request) {
	_, action, isJSON := strings.Cut(r.Header.Get("X-Amz-Target"), ".")
	// CloudWatch speaks CBOR, which is turned into JSON and back.
	isCBOR := r.Header.Get("Smithy-Protocol") != ""
	body, _ := io.ReadAll(r.Body)
	r.Body = io.NopCloser(bytes.NewReader(body))
	switch {
	case isCBOR:
		action, body = path.Base(r.URL.Path), cborToJSON(body)
	case strings.HasPrefix(r.URL.Path, "/v1/whatsapp/"):
		action, isJSON = r.URL.RequestURI(), true
	case !isJSON:
		action = r.FormValue("Action")
	}
	if s.before != nil {
		s.before(action)
	}
	region := strings.Split(r.Header.Get("Authorization"), "/")[2]
	answer := cmp.Or(s.answers[action+" "+region], s.answers[action])
	if s.answer != nil && (isJSON || isCBOR) {
		answer = cmp.Or(s.answer(action, string(body)), answer)
	}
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
	failure := exception.FindStringSubmatch(answer)
	if failure != nil {
		w.WriteHeader(http.StatusBadRequest)
		answer = fmt.Sprintf(`{"__type":%q,"Reason":%q,"message":"no","Message":"no"}`, failure[1], failure[2])
	}
	switch {
	case isCBOR:
		_, _ = w.Write(jsonToCBOR(answer))
	case isJSON:
		fmt.Fprint(w, answer)
	case failure != nil:
		fmt.Fprintf(w, "<ErrorResponse><Error><Code>%s</Code><Message>no</Message></Error></ErrorResponse>", failure[1])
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
	return "<Stacks><member><StackName>otp</StackName>" + list("Output", s.outputs) + list("Parameter", s.parameters) + "</member></Stacks>"
}

func (s *stack) secret(r *http.Request) string {
	var in struct{ SecretID, VersionStage string }
	if json.NewDecoder(r.Body).Decode(&in) != nil || in.SecretID != "arn:key" || s.keys[in.VersionStage] == "" {
		return notFound
	}
	return fmt.Sprintf(`{"SecretString":%q}`, s.keys[in.VersionStage])
}

func cborToJSON(body []byte) []byte {
	value, _ := cbor.Decode(body)
	text, _ := json.Marshal(value)
	return text
}

// jsonToCBOR knows what the answers hold: objects, lists, strings, numbers, and a Timestamp in seconds.
func jsonToCBOR(text string) []byte {
	var convert func(name string, value any) cbor.Value
	convert = func(name string, value any) cbor.Value {
		switch v := value.(type) {
		case map[string]any:
			members := cbor.Map{}
			for name, member := range v {
				members[name] = convert(name, member)
			}
			return members
		case []any:
			var items cbor.List
			for _, item := range v {
				items = append(items, convert("", item))
			}
			return items
		case float64:
			if name == "Timestamp" {
				return &cbor.Tag{ID: 1, Value: cbor.Float64(v)}
			}
			return cbor.Float64(v)
		}
		return cbor.String(value.(string))
	}
	var value any
	_ = json.Unmarshal([]byte(text), &value)
	return cbor.Encode(convert("", value))
}
