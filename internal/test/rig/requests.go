package rig

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/local"
)

// Body is a request's JSON.
type Body map[string]any

// Request is what an Option may change.
type Request struct {
	events.APIGatewayProxyRequest
	// Timeout is the function's, as Lambda would set it.
	Timeout time.Duration
	// Tag marks the request's calls on the wire.
	Tag any
}

// Option changes a request. Without From, each request comes from a new client in a network of its own.
type Option func(*Request)

// From sets the client's address.
func From(ip string) Option { return func(r *Request) { r.RequestContext.Identity.SourceIP = ip } }

// Header adds a header.
func Header(name, value string) Option { return func(r *Request) { r.Headers[name] = value } }

// Bearer adds a token.
func Bearer(token string) Option { return Header("Authorization", "Bearer "+token) }

// Reply is a function's answer.
type Reply struct {
	events.APIGatewayProxyResponse
	Data  map[string]any
	Error struct {
		Code, I18nKey, CorrelationID string
		I18nVars                     map[string]int
		Channels                     []string
		Details                      []struct{ Message string }
	}
	// Line is the request's audit line.
	Line map[string]any
}

// Key is the error's key, or "ok".
func (r Reply) Key() string {
	if r.Error.Code == "" {
		return "ok"
	}
	return r.Error.Code
}

// ID is the challengeId in the data.
func (r Reply) ID() string { id, _ := r.Data["challengeId"].(string); return id }

// Call invokes a function. A string body goes as it is, and any other as JSON.
func (in *Instance) Call(function string, body any, options ...Option) Reply {
	r := in.rig
	r.t.Helper()
	req := Request{Timeout: 12 * time.Second}
	req.HTTPMethod, req.Headers = local.Routes[function].Method, map[string]string{}
	if raw, ok := body.(string); ok {
		req.Body = raw
	} else {
		req.Body = r.encode(body)
	}
	n := r.clients.Add(1)
	req.RequestContext.Identity.SourceIP = fmt.Sprintf("3fff:%x:%x::1", n&0xfff, n>>12)
	req.RequestContext.ExtendedRequestID = fmt.Sprintf("gateway%x=", n)
	if local.Signed(function) {
		req.RequestContext.Identity.UserArn = "arn:aws:iam::123456789012:role/backend"
	}
	for _, option := range options {
		option(&req)
	}

	ctx, cancel := context.WithTimeout(context.WithValue(context.Background(), callerKey{}, caller{function, req.Tag}), req.Timeout)
	defer cancel()
	response, err := in.functions[function](ctx, req.APIGatewayProxyRequest)
	if err != nil || ctx.Err() != nil {
		r.t.Errorf("%s gave no reply in time: %v, %v", function, err, ctx.Err())
	}
	reply := Reply{APIGatewayProxyResponse: response}
	if req.HTTPMethod != "OPTIONS" {
		_ = json.Unmarshal([]byte(response.Body), &reply) // checkReply reports a bad body.
		reply.Line = r.log.line(response.Headers["X-Correlation-Id"])
		r.checkReply(function, reply)
	}
	fields, _ := body.(Body)
	r.keepPrivate(reply.ID(), fields["challengeId"], fields["phone"], fields["code"], fields["captchaToken"], fields["idempotencyKey"],
		strings.TrimPrefix(req.Headers["Authorization"], "Bearer "))
	return reply
}

// Send asks for a sign-up code.
func (in *Instance) Send(phone string, options ...Option) Reply {
	return in.Call("send", Body{"phone": phone, "purpose": "verify-phone-fan"}, options...)
}

// Start has a backend ask for a second-factor code, with any further fields.
func (in *Instance) Start(phone string, fields Body, options ...Option) Reply {
	body := Body{"phone": phone, "purpose": "login-2fa"}
	maps.Copy(body, fields)
	return in.Call("start", body, options...)
}

// Verify tries a code.
func (in *Instance) Verify(id, code string, options ...Option) Reply {
	return in.Call("verify", Body{"challengeId": id, "code": code}, options...)
}

// Resend asks for a fresh code.
func (in *Instance) Resend(id string, options ...Option) Reply {
	return in.Call("resend", Body{"challengeId": id}, options...)
}

// Challenge looks at a challenge.
func (in *Instance) Challenge(id string, options ...Option) Reply {
	return in.Call("challenge", "", append(options, func(r *Request) { r.PathParameters = map[string]string{"id": id} })...)
}

// Consume redeems a sign-up challenge.
func (in *Instance) Consume(id string, options ...Option) Reply {
	return in.Call("consume", Body{"challengeId": id, "purpose": "verify-phone-fan"}, options...)
}

// Open sends a sign-up code, and fails the test if that does not work.
func (r *Rig) Open(phone string) (id, code string) {
	r.t.Helper()
	reply := r.Send(phone)
	if reply.Key() != "ok" {
		r.t.Fatalf("send: %s (%v)", reply.Key(), reply.Line["cause"])
	}
	return reply.ID(), r.LastText().Code()
}

// LastText is the newest text, through any provider.
func (r *Rig) LastText() local.Text {
	r.t.Helper()
	texts := r.Cloud.Inbox.Texts()
	if len(texts) == 0 {
		r.t.Fatalf("nothing was texted")
	}
	return texts[0]
}

// Wrong is a code that is none of those texted so far.
func (r *Rig) Wrong() string {
	for n := 101010; ; n++ {
		code, texted := fmt.Sprint(n), false
		for _, text := range r.Cloud.Inbox.Texts() {
			texted = texted || text.Code() == code
		}
		if !texted {
			return code
		}
	}
}
