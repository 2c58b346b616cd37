package upgrade

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"strings"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const (
	ok          = "ok"
	blocked     = "auth.otp.send.blocked"
	sendFailed  = "auth.otp.send.failed"
	throttled   = "throttle.limit_exceeded"
	phoneLimit  = "auth.otp.send.rate_limit"
	cooldown    = "auth.otp.resend.cooldown"
	capReached  = "auth.otp.resend.cap_reached"
	invalid     = "auth.otp.verify.invalid"
	expired     = "auth.otp.verify.expired"
	alreadyUsed = "auth.otp.verify.already_used"
	consumed    = "auth.otp.consume.already_consumed"
	mismatch    = "auth.otp.consume.mismatch"
	notFound    = "auth.challenge.not_found"
)

// call makes a request from body["ip"], or else from a network that no other request has used. It is
// signed in as body["user"], if there is one.
func (v version) call(function string, body rig.Body) (reply rig.Reply) {
	var event events.APIGatewayProxyRequest
	event.Body = string(must.Get(json.Marshal(body)))
	event.PathParameters = map[string]string{"id": fmt.Sprint(body["challengeId"])}
	event.RequestContext.Identity = events.APIGatewayRequestIdentity{SourceIP: fmt.Sprintf("3fff:%x::1", v.clients.Add(1)), UserArn: "backend"}
	if ip, given := body["ip"].(string); given {
		event.RequestContext.Identity.SourceIP = ip
	}
	if user, given := body["user"].(string); given {
		event.Headers = map[string]string{"Authorization": "Bearer " + must.Get(local.Token(user, v.now()))}
	}
	if err := json.Unmarshal([]byte(must.Get(v.invoke(function, event)).Body), &reply); err != nil {
		reply.Error.Code = err.Error()
	}
	return reply
}

// want is call, and stops the test unless the reply has this key.
func (v version) want(key, function string, body rig.Body) rig.Reply {
	v.Helper()
	reply := v.call(function, body)
	if reply.Key() != key {
		v.Fatalf("%s %v: got %s, want %s", function, body, reply.Key(), key)
	}
	return reply
}

// twilio makes a call such as "POST /Verifications", with names and values for its form. It stops the test
// unless the reply has this status, or this HTTP status and error code.
func (v version) twilio(key, call string, fields ...string) rig.TwilioReply {
	v.Helper()
	const zeros = "00000000000000000000000000000000"
	method, path, _ := strings.Cut(call, " ")
	form := url.Values{}
	for i := 0; i < len(fields); i += 2 {
		form.Add(fields[i], fields[i+1])
	}
	response := must.Get(v.invoke("twilio", events.APIGatewayProxyRequest{
		HTTPMethod: method, Path: "/v2/Services/VA" + zeros + path, Body: form.Encode(),
		Headers: map[string]string{"Authorization": "Basic " + base64.StdEncoding.EncodeToString([]byte("AC"+zeros+":"+local.TwilioVerifySecret))},
	}))
	reply := rig.TwilioReply{Status: response.StatusCode}
	if json.Unmarshal([]byte(response.Body), &reply.Body) != nil || reply.Key() != key {
		v.Fatalf("%s %v: got %s, want %s", call, fields, response.Body, key)
	}
	return reply
}

// equal compares as printed, so that a JSON number equals an int.
func (s *stack) equal(what string, got, want any) {
	s.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		s.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func (s *stack) texts() int { return len(s.Inbox.Texts()) }

func (s *stack) lastCode() string { return s.Inbox.Texts()[0].Code() }

// setFate decides what the provider does with texts from now on.
func (s *stack) setFate(fate local.Fate) { s.equal("setting the fate", s.Inbox.SetFate(fate), nil) }

func signUp(phone string) rig.Body { return rig.Body{"phone": phone, "purpose": "verify-phone-fan"} }

// with is a copy of body with one more field.
func with(body rig.Body, name, value string) rig.Body {
	body = maps.Clone(body)
	body[name] = value
	return body
}

// issued is a challenge as its user knows it.
type issued struct {
	ID, Code string
	// Receipt is the provider's report on its text, where a story holds that back.
	Receipt json.RawMessage `json:",omitempty"`
}

// issue makes a request that must send one text.
func (v version) issue(function string, body rig.Body) issued {
	v.Helper()
	before := v.texts()
	id := v.want(ok, function, body).ID()
	v.equal("texts sent", v.texts()-before, 1)
	return issued{ID: id, Code: v.lastCode()}
}

func (v version) open(phone string) issued {
	v.Helper()
	return v.issue("send", signUp(phone))
}

func (v version) resend(c issued) issued {
	v.Helper()
	return issued{ID: c.ID, Code: v.issue("resend", c.id()).Code}
}

func (c issued) id() rig.Body { return rig.Body{"challengeId": c.ID} }

func (c issued) right() rig.Body { return with(c.id(), "code", c.Code) }

func (c issued) wrongCode() string { return string('0'+(c.Code[0]-'0'+1)%10) + c.Code[1:] }

func (c issued) wrong() rig.Body { return with(c.id(), "code", c.wrongCode()) }

func (c issued) consume(idempotencyKey string) rig.Body {
	return rig.Body{"challengeId": c.ID, "purpose": "verify-phone-fan", "idempotencyKey": idempotencyKey}
}
