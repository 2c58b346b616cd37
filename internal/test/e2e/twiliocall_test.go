package e2e

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// ringing is a call that waits for its key. A test may change what Twilio will post.
type ringing struct {
	*rig.Rig
	sent                   rig.Reply
	form                   url.Values
	key, action, to, token string
}

func ring(t *testing.T, settings ...rig.Settings) *ringing {
	c := &ringing{Rig: withReceipts(t, append([]rig.Settings{rig.ChannelProviders}, settings...)...), to: phone, token: "twilio-token"}
	sent, call := askProvider(t, c.Rig, "call", "de")
	c.sent, c.form = sent, call.Form
	c.key, c.action = local.ReadPrompt(call.Form.Get("Twiml"))
	return c
}

func (c *ringing) press(key string) *events.APIGatewayProxyResponse {
	return must.Get(c.Receipt(local.TwilioEvent(c.token, c.action, url.Values{"CallSid": {c.sent.MessageID()}, "To": {c.to}, "Digits": {key}})))
}

func (c *ringing) end(status string) {
	must.Get(c.Receipt(local.TwilioEvent(c.token, c.form.Get("StatusCallback"), url.Values{"CallSid": {c.sent.MessageID()}, "CallStatus": {status}})))
}

func spokenCode(twiML string) string {
	return strings.ReplaceAll(regexp.MustCompile(`(\d, ){5}\d`).FindString(twiML), ", ", "")
}

func TestCallGivesItsCodeForTheRightKey(t *testing.T) {
	c := ring(t, rig.Settings{"external.sms.twilio_callback_url": rig.CallbackURL + "?a=1#rc=2"})
	equal(t, "limits", []any{c.form.Get("TimeLimit"), c.form.Get("Timeout"), c.form.Has("Body")}, "[60 25 false]")
	equal(t, "who calls", strings.Contains(c.form.Get("Twiml"), `language="de-DE">Hier ist Acme.`), true)
	// A rotation in mid-call breaks nothing.
	c.AddSecret("OTP_TWILIO_SECRET", `{"accountSid":"ACtest","authToken":"next"}`)
	c.token = "next"
	c.Restart()
	reply := c.press(c.key)
	code := spokenCode(reply.Body)
	equal(t, "type", reply.Headers["Content-Type"], "text/xml; charset=utf-8")
	equal(t, "Twilio's retry", spokenCode(c.press(c.key).Body), code)
	equal(t, "another key", spokenCode(c.press("#").Body), "")
	c.end("completed")
	equal(t, "fate", []any{deliveryFailed(t, c.Rig, c.sent.ID()), counted(c.Rig, "DeliveryFailures"), counted(c.Rig, "ReachedPhone")}, "[<nil> 0 1]")
	want(t, c.Verify(c.sent.ID(), code), ok)

	seal := must.Get(url.Parse(c.action)).Query().Get("call")
	equal(t, "the request holds the code", strings.Contains(c.form.Encode(), code) || spokenCode(c.form.Get("Twiml")) != "", false)
	equal(t, "logged", rig.Leaks(fmt.Sprint(c.Lines()), []string{seal, code}), "[]")
}

func TestCallWithholdsItsCode(t *testing.T) {
	for name, test := range map[string]struct {
		before func(*ringing)
		want   string
	}{
		"after a wrong key":     {func(c *ringing) { equal(t, "wrong key", spokenCode(c.press("#").Body), "") }, "[200 true]"},
		"after it has ended":    {func(c *ringing) { c.end("completed") }, "[200 true]"},
		"again, after its end":  {func(c *ringing) { c.press(c.key); c.end("completed") }, "[200 <nil>]"},
		"unanswered":            {func(c *ringing) { c.end("no-answer") }, "[200 true]"},
		"busy":                  {func(c *ringing) { c.end("busy") }, "[200 true]"},
		"from another phone":    {func(c *ringing) { c.to = "+447400123999" }, "[403 <nil>]"},
		"under another token":   {func(c *ringing) { c.token = "other" }, "[403 <nil>]"},
		"with a changed seal":   {func(c *ringing) { c.action += "AAAA" }, "[403 <nil>]"},
		"with a short seal":     {func(c *ringing) { c.action = rig.CallbackURL + "?call=AA" }, "[403 <nil>]"},
		"while the store fails": {func(c *ringing) { c.Wire.BreakItems(rig.Throttled, "text#") }, "[503 <nil>]"},
	} {
		bubble(t, name, func(t *testing.T) {
			c := ring(t)
			test.before(c)
			reply := c.press(c.key)
			equal(t, "spoken", spokenCode(reply.Body), "")
			equal(t, "status and failure", []any{reply.StatusCode, deliveryFailed(t, c.Rig, c.sent.ID())}, test.want)
		})
	}
	for _, heard := range []bool{false, true} {
		c := ring(t)
		if heard {
			c.press(c.key)
		}
		c.Advance(10 * time.Minute)
		equal(t, "expired", []any{spokenCode(c.press(c.key).Body), counted(c.Rig, "ReachedPhone") == 1}, []any{"", heard})
	}
}

func TestCallsAskForDifferentKeys(t *testing.T) {
	c := ring(t, rig.Settings{"auth.otp_per_phone_max_per_hour": 20, "auth.otp_per_phone_max_per_day": 20, "guard.mode": "off"})
	for range 19 {
		_, call := askProvider(t, c.Rig, "call", "en")
		if key, _ := local.ReadPrompt(call.Form.Get("Twiml")); key != c.key {
			return
		}
	}
	t.Errorf("every call asked for %q", c.key)
}

func TestCallThatCouldNotTakeItsKeyIsRefused(t *testing.T) {
	off, keyOnly := rig.New(t, rig.ChannelProviders), withReceipts(t, rig.ChannelProviders)
	keyOnly.AddSecret("OTP_TWILIO_SECRET", `{"accountSid":"ACtest","apiKeySid":"SKtest","apiKeySecret":"key-secret"}`)
	for cause, r := range map[string]*rig.Rig{"call_needs_receipts": off, "call_needs_auth_token": keyOnly} {
		reply := r.Start(phone, rig.Body{"channel": "call"})
		equal(t, cause, []any{reply.Key(), strings.Contains(fmt.Sprint(reply.Line["attempts"]), cause)}, "[auth.otp.send.failed true]")
	}
}
