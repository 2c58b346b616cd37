package upgrade

import (
	"encoding/json"
	"fmt"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// call makes a request from body["ip"], or else from a network that no other request has used.
func (v version) call(function string, body rig.Body) (reply rig.Reply) {
	v.Helper()
	var event events.APIGatewayProxyRequest
	event.Body = string(must.Get(json.Marshal(body)))
	event.PathParameters = map[string]string{"id": fmt.Sprint(body["challengeId"])}
	v.clients++
	event.RequestContext.Identity = events.APIGatewayRequestIdentity{SourceIP: fmt.Sprintf("3fff:%x::1", v.clients), UserArn: "backend"}
	if ip, ok := body["ip"].(string); ok {
		event.RequestContext.Identity.SourceIP = ip
	}
	if err := json.Unmarshal([]byte(must.Get(v.invoke(function, event)).Body), &reply); err != nil {
		v.Fatal(err)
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

func signUp(phone string) rig.Body { return rig.Body{"phone": phone, "purpose": "verify-phone-fan"} }

func (v version) lastCode() string { return v.Inbox.Texts()[0].Code() }

// issued is a challenge as its user knows it.
type issued struct{ ID, Code string }

func (v version) open(phone string) issued {
	v.Helper()
	return issued{v.want("ok", "send", signUp(phone)).ID(), v.lastCode()}
}

func (c issued) right() rig.Body { return rig.Body{"challengeId": c.ID, "code": c.Code} }

func (c issued) wrong() rig.Body {
	return rig.Body{"challengeId": c.ID, "code": string('0'+(c.Code[0]-'0'+1)%10) + c.Code[1:]}
}

func (c issued) consume(idempotencyKey string) rig.Body {
	return rig.Body{"challengeId": c.ID, "purpose": "verify-phone-fan", "idempotencyKey": idempotencyKey}
}
