package local

import (
	"crypto/hmac"
	"crypto/sha1" //nolint:gosec // Twilio signs with it.
	"encoding/base64"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// ServeTwilio answers Twilio's Messages and Calls APIs. It signs its callbacks with the request's password.
func (in *Inbox) ServeTwilio(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, 1<<20)
	_ = r.ParseForm() // A bad body names no phone.
	_, token, _ := r.BasicAuth()
	request := twilioRequest{in, r.PostForm, token, in.Fate()}
	isCall := strings.HasSuffix(r.URL.Path, "/Calls.json")
	status, reply := http.StatusBadRequest, object{}
	switch {
	case request.form.Get("To") == "":
		reply["code"] = 21604
	case request.fate == Refuse:
		status, reply["code"] = http.StatusTooManyRequests, 20429
	case isCall:
		status, reply["sid"] = http.StatusCreated, in.carry(request.fate, request.ring)
	case request.fate == OptOut:
		reply["code"] = 21610
	default:
		status, reply["sid"] = http.StatusCreated, in.carry(request.fate, request.deliver)
	}
	w.WriteHeader(status)
	fmt.Fprint(w, encode(reply)) //nolint:gosec // A number or a UUID.
}

type twilioRequest struct {
	in    *Inbox
	form  url.Values
	token string
	fate  Fate
}

func (t twilioRequest) report(status url.Values) {
	if address := t.form.Get("StatusCallback"); address != "" {
		t.in.report(TwilioEvent(t.token, address, status))
	}
}

func (t twilioRequest) deliver(sid string) {
	status := url.Values{"MessageSid": {sid}, "MessageStatus": {"undelivered"}}
	switch to, isWhatsApp := strings.CutPrefix(t.form.Get("To"), "whatsapp:"); {
	case t.fate == Drop:
		status.Set("ErrorCode", "30003")
	case isWhatsApp && t.fate == NoWhatsApp:
		status.Set("ErrorCode", "63024")
	case isWhatsApp:
		var variables map[string]string
		_ = json.Unmarshal([]byte(t.form.Get("ContentVariables")), &variables) // Bad ones hold no code.
		t.in.Receive(delivery.WhatsApp, to, templateText(variables["1"]))
		status.Set("MessageStatus", "read")
	default:
		t.in.Receive(delivery.SMS, to, t.form.Get("Body"))
		status.Set("MessageStatus", "delivered")
	}
	t.report(status)
}

var (
	lastDigit    = regexp.MustCompile(`(\d)\D*$`)
	spokenDigits = regexp.MustCompile(`(\d), `)
)

// ReadPrompt gives the key that a call's TwiML asks for, and the URL that takes it.
func ReadPrompt(twiML string) (key, action string) {
	var call struct {
		Gather struct {
			Action string `xml:"action,attr"`
			Say    string
		}
	}
	_ = xml.Unmarshal([]byte(twiML), &call) // Bad TwiML asks for no key.
	if match := lastDigit.FindStringSubmatch(call.Gather.Say); match != nil {
		key = match[1]
	}
	return key, call.Gather.Action
}

// ring plays a user who answers, presses the key, and writes down what the call then says.
func (t twilioRequest) ring(sid string) {
	to, status := t.form.Get("To"), "no-answer"
	if t.fate != Drop && t.fate != OptOut && t.in.OnKeyPress != nil {
		key, action := ReadPrompt(t.form.Get("Twiml"))
		var heard struct {
			Code string `xml:"Say>prosody"`
		}
		reply := t.in.OnKeyPress(TwilioEvent(t.token, action, url.Values{"CallSid": {sid}, "CallStatus": {"in-progress"}, "To": {to}, "Digits": {key}}))
		if xml.Unmarshal([]byte(reply), &heard) == nil && heard.Code != "" {
			t.in.Receive(delivery.Call, to, spokenDigits.ReplaceAllString(heard.Code, "$1"))
		}
		status = "completed"
	}
	t.report(url.Values{"CallSid": {sid}, "CallStatus": {status}, "To": {to}})
}

// TwilioEvent is a callback to address, as API Gateway gives it to a function.
func TwilioEvent(token, address string, form url.Values) json.RawMessage {
	address, _, _ = strings.Cut(address, "#")
	event := events.APIGatewayProxyRequest{
		HTTPMethod: http.MethodPost, Body: form.Encode(), QueryStringParameters: map[string]string{},
		Headers: map[string]string{"X-Twilio-Signature": TwilioSignature(token, address, form)},
	}
	_, rawQuery, _ := strings.Cut(address, "?")
	query, _ := url.ParseQuery(rawQuery) // A bad parameter is left out.
	for name := range query {
		event.QueryStringParameters[name] = query.Get(name)
	}
	return json.RawMessage(encode(event))
}

// TwilioSignature is that of a callback to address.
func TwilioSignature(token, address string, form url.Values) string {
	mac := hmac.New(sha1.New, []byte(token))
	mac.Write([]byte(address))
	for _, name := range slices.Sorted(maps.Keys(form)) {
		mac.Write([]byte(name + form.Get(name)))
	}
	return base64.StdEncoding.EncodeToString(mac.Sum(nil))
}
