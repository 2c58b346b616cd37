package rig

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/url"
	"strings"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/api/twilioverify"
)

// TwilioPassword opens the rig's Twilio API.
const TwilioPassword = "verifypassword"

// TwilioReply is an answer of Twilio's API.
type TwilioReply struct {
	Status int
	Body   map[string]any
	Line   map[string]any
}

// Key is the verification's status, or else the HTTP status and Twilio's error code.
func (r TwilioReply) Key() string {
	if r.Body["code"] != nil {
		return fmt.Sprint(r.Status, " ", r.Body["code"])
	}
	return fmt.Sprint(r.Body["status"])
}

// SID is the verification's.
func (r TwilioReply) SID() string { sid, _ := r.Body["sid"].(string); return sid }

// Twilio makes a call such as "POST /Verifications" under the service, with names and values for its form.
func (in *Instance) Twilio(call string, fields ...string) TwilioReply {
	return in.TwilioTagged(nil, call, fields...)
}

// TwilioTagged is Twilio with a Tag on the request's calls.
func (in *Instance) TwilioTagged(tag any, call string, fields ...string) TwilioReply {
	return in.twilio(tag, twilioverify.AccountSID+":"+TwilioPassword, call, fields)
}

// TwilioAs is Twilio with other credentials.
func (in *Instance) TwilioAs(login, call string, fields ...string) TwilioReply {
	return in.twilio(nil, login, call, fields)
}

func (in *Instance) twilio(tag any, login, call string, fields []string) TwilioReply {
	method, path, _ := strings.Cut(call, " ")
	form := url.Values{}
	for i := 0; i < len(fields); i += 2 {
		form.Add(fields[i], fields[i+1])
	}
	ctx := context.WithValue(context.Background(), callerKey{}, caller{"twilio", tag})
	response, _ := in.functions["twilio"](ctx, events.APIGatewayProxyRequest{
		HTTPMethod: method, Path: "/v2/Services/" + twilioverify.ServiceSID + path, Body: form.Encode(),
		Headers: map[string]string{"authorization": "Basic " + base64.StdEncoding.EncodeToString([]byte(login))},
	})
	reply := TwilioReply{Status: response.StatusCode, Line: in.rig.log.line(response.Headers["X-Correlation-Id"])}
	if json.Unmarshal([]byte(response.Body), &reply.Body) != nil || reply.Line == nil {
		in.rig.t.Errorf("%s: the reply is not JSON, or has not exactly one audit line: %s", call, response.Body)
	}
	_, password, _ := strings.Cut(login, ":")
	in.rig.keepPrivate(reply.SID(), form.Get("To"), form.Get("Code"), password)
	return reply
}
