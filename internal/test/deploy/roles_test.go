//go:build tools

package deploy

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

type statement struct {
	Effect, Action        string
	Resource, NotResource json.RawMessage
	Condition             map[string]map[string]any
}

type policy struct {
	PolicyDocument struct{ Statement []statement }
}

// role holds the properties of a role, or of a managed policy.
type role struct {
	policy
	ManagedPolicyArns []any
	Policies          []policy
}

type resources map[string]struct{ Properties role }

// translated runs the real SAM translator, whose result cfn-lint logs, and turns every option on or off.
func translated(t *testing.T, options bool) (all resources) {
	out, err := exec.Command("cfn-lint", "--info", rig.Path("template.yaml")).CombinedOutput()
	_, text, found := bytes.Cut(out, []byte("Transformed template:"))
	var result struct{ Resources map[string]any }
	if err != nil || !found || json.NewDecoder(bytes.NewReader(text)).Decode(&result) != nil {
		t.Fatalf("cfn-lint: %v\n%.2000s", err, out)
	}
	maps.DeleteFunc(result.Resources, func(_ string, resource any) bool {
		r := resource.(map[string]any)
		return r["Type"] != "AWS::IAM::Role" && r["Type"] != "AWS::IAM::ManagedPolicy" || r["Condition"] != nil && !options
	})
	if err := json.Unmarshal(must.Get(json.Marshal(choose(result.Resources, options))), &all); err != nil {
		t.Fatal(err)
	}
	return all
}

// choose takes one branch of every Fn::If, and leaves out what is then no value.
func choose(value any, on bool) any {
	switch v := value.(type) {
	case map[string]any:
		if branches, ok := v["Fn::If"].([]any); ok {
			return choose(branches[map[bool]int{true: 1, false: 2}[on]], on)
		}
		for name, member := range v {
			v[name] = choose(member, on)
		}
	case []any:
		for i := range v {
			v[i] = choose(v[i], on)
		}
		return slices.DeleteFunc(v, func(item any) bool { return fmt.Sprint(item) == "map[Ref:AWS::NoValue]" })
	}
	return value
}

// secretVariables says which variable each secret in the template arrives in.
var secretVariables = map[string]string{
	"CodeKey": "OTP_CODE_KEY", "TwilioVerifySecret": "OTP_TWILIO_VERIFY_SECRET", "JwtSecretArn": "OTP_JWT_SECRET", "ProxySecretArn": "OTP_PROXY_SECRET",
	"TwilioSecretArn": "OTP_TWILIO_SECRET", "WebhookSecretArn": "OTP_WEBHOOK_SECRET", "TurnstileSecretArn": "OTP_TURNSTILE_SECRET",
}

// grants lists a role's permissions as patterns of "service:Action key".
func grants(t *testing.T, in resources, function string) (all []string) {
	r := in[logicalID(function)+"Role"].Properties
	for _, managed := range r.ManagedPolicyArns {
		if name := fmt.Sprint(managed); name == "map[Ref:TextingPolicy]" {
			r.Policies = append(r.Policies, in["TextingPolicy"].Properties.policy)
		} else if !strings.HasSuffix(name, "/AWSLambdaBasicExecutionRole") {
			t.Errorf("%s has the managed policy %s", function, name)
		}
	}
	for _, policy := range r.Policies {
		for _, s := range policy.PolicyDocument.Statement {
			resource := strings.Join(strings.Fields(string(s.Resource)+string(s.NotResource)), "")
			keys, _ := s.Condition["ForAllValues:StringLike"]["dynamodb:LeadingKeys"].([]any)
			switch {
			case s.Effect != "Allow":
				t.Errorf("unexpected statement %+v", s)
			case strings.HasPrefix(s.Action, "dynamodb:") && len(keys) > 0 && resource == `{"Fn::GetAtt":["Table","Arn"]}`:
				for _, key := range keys {
					all = append(all, fmt.Sprint(s.Action, " ", key))
				}
			case s.Action == "secretsmanager:GetSecretValue" && !strings.Contains(resource, "*"):
				for parameter, variable := range secretVariables {
					if strings.Contains(resource, `{"Ref":"`+parameter+`"}`) {
						all = append(all, s.Action+" "+variable)
					}
				}
			case s.Action == "sns:Publish" && s.Resource == nil && strings.Contains(resource, ":sns:*:*:*"),
				s.Action == "social-messaging:SendWhatsAppMessage" && strings.Contains(resource, "${AWS::AccountId}:phone-number-id/"),
				s.Action == "sms-voice:SendNotifyTextMessage" && strings.Contains(resource, "${AWS::AccountId}"):
				all = append(all, s.Action+" ")
			case s.Action == "sms-voice:SendTextMessage":
				via, _ := s.Condition["StringEquals"]["aws:CalledViaLast"].(string)
				all = append(all, s.Action+" "+via)
			default:
				t.Errorf("too wide a statement: %s on %s", s.Action, resource)
			}
		}
	}
	return all
}

// contend makes each limit's next writes lose to a rival, which is when a function reads that item.
// That takes three lost writes.
func contend(t *testing.T, r *rig.Rig) {
	var mu sync.Mutex
	writes := map[string]int{}
	r.Wire.Intercept(func(c rig.WireCall) rig.Fault {
		if c.Service == "sns" || c.Service == "sms-voice" {
			return rig.Throttled
		}
		mu.Lock()
		defer mu.Unlock()
		if c.Action == "UpdateItem" && (strings.HasPrefix(c.Key, "client#") || strings.HasPrefix(c.Key, "phone#") || strings.HasPrefix(c.Key, "backend#")) {
			if writes[c.Function+c.Key]++; writes[c.Function+c.Key] <= 3 {
				rival := store.Item{Doc: []byte(`""`), Version: fmt.Sprint(c.Function, writes[c.Function+c.Key])}
				must.Get(r.Cloud.Table().Swap(t.Context(), c.Key, store.AnyVersion, rival, time.Time{}))
			}
		}
		return nil
	})
}

// backends goes down the paths of start and of Twilio's API, for a client that meets its limits.
func backends(t *testing.T, r *rig.Rig) {
	const ip = "198.51.100.1"
	for i := range 18 {
		r.Start(fmt.Sprintf("+4475001230%02d", i), nil)
	}
	started := r.NewInstance().Start("+447500123457", rig.Body{"captchaToken": rig.CaptchaToken("app.example", "send-otp")})
	r.Advance(time.Minute)
	r.Resend(started.ID())
	for i := range 5 {
		r.Start("+4915123456789", rig.Body{"clientIp": ip, "idempotencyKey": fmt.Sprintf("7c9e6679-7425-40de-944b-e07fc1f90ae%d", max(i, 1))})
	}
	for i := range 4 {
		r.Twilio("POST /Verifications", "To", fmt.Sprint("+3161234567", i), "Channel", "sms", "DeviceIp", "198.51.100.3")
	}
	// A create that is refused and tried again is a repeat.
	for range 2 {
		r.Twilio("POST /Verifications", "To", "+449012345678", "Channel", "sms", "DeviceIp", "198.51.100.4")
	}
	const to = "+34612345678"
	for range 2 {
		r.NewInstance().Twilio("POST /Verifications", "To", to, "Channel", "sms", "DeviceIp", "198.51.100.2")
	}
	r.Twilio("GET /Verifications/" + to)
	if reply := r.Twilio("POST /VerificationCheck", "To", to, "Code", r.LastText().Code()); reply.Key() != "approved" {
		t.Fatalf("%v", reply.Line)
	}
}

// cognitoSignUp goes down the one path on which the cognito function calls AWS.
func cognitoSignUp(t *testing.T, r *rig.Rig) {
	const phone = "+393123456789"
	id, code := r.Open(phone)
	r.Verify(id, code)
	request := rig.Body{"userAttributes": rig.Body{"phone_number": phone}, "clientMetadata": rig.Body{"challengeId": id}}
	if _, err := r.Cognito(rig.CognitoEvent("PreSignUp_SignUp", "new-user", request)); err != nil {
		t.Fatal(err)
	}
}

// otherChannels sends by WhatsApp from each function that sends, and takes a receipt and a call's key press.
func otherChannels(t *testing.T, r *rig.Rig) {
	sent := r.Call("send", rig.Body{"phone": "+5511961234567", "purpose": "verify-phone-fan", "channel": "whatsapp"})
	must.Get(r.Receipt(local.WhatsAppEvent(sent.MessageID(), "wamid.1", "accepted", 0)))
	r.Advance(time.Minute)
	r.Resend(sent.ID())
	r.Start("+5511961234568", rig.Body{"channel": "whatsapp"})
	r.Twilio("POST /Verifications", "To", "+5511961234569", "Channel", "whatsapp")
	r.AnswerCalls()
	if r.Start("+5511961234560", rig.Body{"channel": "call"}); r.LastText().Channel != "call" {
		t.Fatal("the call gave no code")
	}
}

// recordedCalls takes every function down every path that calls AWS, each from a cold start.
func recordedCalls(t *testing.T) map[string]map[string]bool {
	r := rig.New(t, rig.Settings{
		"external.sms.failover": []string{"aws_sms", "aws_notify", "webhook", "twilio"}, "external.sms.twilio_from": "Acme",
		"external.sms.notify_configuration_id": "notify-1", "external.sms.webhook_url": "https://gateway.example",
		"external.sms.twilio_callback_url": rig.CallbackURL,
		"guard.captcha_hostnames":          []string{"app.example"},
		"throttle.earned_per_verification": 2,
	}, rig.ChannelProviders)
	r.AddSecret("OTP_PROXY_SECRET", "s3cret")
	r.TakeReceipts()
	const phone = "+447400123456"
	for i := range 18 {
		r.Open(fmt.Sprintf("+4474001230%02d", i))
	}
	contend(t, r)
	proxied, token := rig.Header("X-Origin-Secret", "s3cret"), rig.Bearer(must.Get(local.Token("user-1", r.Now())))
	captcha := func() string { return rig.CaptchaToken("app.example", "send-otp") }
	sent := r.NewInstance().Call("send", rig.Body{"phone": phone, "purpose": "2fa-setup", "captchaToken": captcha()}, proxied, token)
	r.Advance(time.Minute)
	callback := url.Values{"MessageSid": {sent.MessageID()}, "MessageStatus": {"failed"}}
	r.NewInstance().Callback(callback, rig.TwilioSignature("twilio-token", rig.CallbackURL, callback))
	for _, reply := range []rig.Reply{
		sent,
		r.NewInstance().Call("resend", rig.Body{"challengeId": sent.ID(), "captchaToken": captcha()}, proxied),
		r.NewInstance().Challenge(sent.ID(), proxied),
		r.NewInstance().Verify(sent.ID(), r.LastText().Code(), proxied),
		r.NewInstance().Call("consume", rig.Body{"challengeId": sent.ID(), "purpose": "2fa-setup", "subject": "user-1"}, proxied),
	} {
		if reply.Key() != "ok" {
			t.Fatalf("%v", reply.Line)
		}
	}
	// The texts above passed by captcha, which charges the guard nothing.
	ordinary, _ := r.Open("+33612345678")
	r.Advance(time.Minute)
	r.Resend(ordinary)
	backends(t, r)
	cognitoSignUp(t, r)
	otherChannels(t, r)
	// A repeat has a limit of its own, and reads its challenge.
	for range 2 {
		r.Call("send", rig.Body{"phone": "+447500000001", "purpose": "login-2fa", "idempotencyKey": "7c9e6679-7425-40de-944b-e07fc1f90ae7"}, rig.From("203.0.113.9"))
	}
	// A client at its limit makes each route look up what it has earned.
	r.Wire.Intercept(nil)
	for _, function := range []string{"send", "resend", "verify", "challenge"} {
		for r.Call(function, "{", rig.From("203.0.113.7")).Key() != "throttle.limit_exceeded" { //nolint:revive // The condition does the work.
		}
	}
	calls := map[string]map[string]bool{"receipt": {}, "twilio": {}, "cognito": {}}
	for name := range local.Routes {
		calls[name] = map[string]bool{}
	}
	for _, c := range r.Wire.Drain() {
		if c.Region != "" {
			calls[c.Function][c.Service+":"+c.Action+" "+c.Key] = true
		}
		if c.Service == "sns" {
			// SNS makes this call on the function's behalf.
			calls[c.Function]["sms-voice:SendTextMessage sns.amazonaws.com"] = true
		}
	}
	return calls
}

func TestRolesAllowExactlyWhatTheFunctionsCall(t *testing.T) {
	roles := translated(t, true)
	for function, calls := range recordedCalls(t) {
		allowed := map[string]bool{}
		for _, grant := range grants(t, roles, function) {
			used := false
			for call := range calls {
				// In IAM a * matches a slash too.
				if must.Get(path.Match(grant, strings.ReplaceAll(call, "/", "#"))) {
					used, allowed[call] = true, true
				}
			}
			if !used {
				t.Errorf("%s never uses %s", function, grant)
			}
			for _, operators := range []string{settings.ItemKey, "operator#guard"} {
				if must.Get(path.Match(grant, "dynamodb:UpdateItem "+operators)) {
					t.Errorf("%s can write %s", function, operators)
				}
			}
		}
		for call := range calls {
			if !allowed[call] {
				t.Errorf("%s may not call %s", function, call)
			}
		}
	}
}

func TestPlainStackHasNoGrantForAnOption(t *testing.T) {
	roles := translated(t, false)
	if all := slices.Concat(grants(t, roles, "receipt"), grants(t, roles, "twilio"), grants(t, roles, "cognito")); all != nil {
		t.Errorf("an optional function has %v", all)
	}
	for function := range local.Routes {
		for _, grant := range grants(t, roles, function) {
			if regexp.MustCompile(`text#|Notify|WhatsApp|SendTextMessage $|_SECRET`).MatchString(grant) {
				t.Errorf("%s has %s", function, grant)
			}
		}
	}
}
