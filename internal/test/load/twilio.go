package main

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/api/twilioverify"
	"github.com/phone-otp/phone-otp/internal/local"
)

// useTwilio plays a backend on Twilio's API. A quarter create three times at once, and one in ten creates
// again, by any channel. One in ten races eight wrong guesses at the cap, cancels and starts afresh. A quarter mistype,
// and one in five checks the right code three times at once.
func (v *visit) useTwilio() {
	create := func() answer {
		return v.twilio("create", "/Verifications", url.Values{"To": {v.phone}, "Channel": {v.channel}})
	}
	v.chooseChannel()
	creates := atOnce(v.copies(4), create)
	texts := v.takeVerification(creates, 0)
	if v.oneIn(10) {
		v.chooseChannel()
		v.takeVerification(append(creates, create()), texts)
	}

	check := func(code string) answer {
		return v.twilio("check", "/VerificationCheck", url.Values{"To": {v.phone}, "Code": {code}})
	}
	if v.oneIn(10) {
		atOnce(8, func() answer { return check(v.wrongCodeFor(v.phone)) })
		v.twilio("cancel", "/Verifications/"+v.id, url.Values{"Status": {"canceled"}})
		v.judged = 0
		v.takeVerification([]answer{create()}, 0)
	}
	if v.oneIn(4) {
		check(v.wrongCodeFor(v.phone))
	}
	atOnce(v.copies(5), func() answer { return check(v.codeFor(v.phone)) })
}

// takeVerification reads the answers to one verification's creates. Those that overlap may share a text, send
// another or be refused, so the longest list of texts in any of them is the one that counts. It gives that
// list's length, of which so many were taken before.
func (v *visit) takeVerification(creates []answer, taken int) (texts int) {
	creates = slices.DeleteFunc(slices.Clone(creates), func(a answer) bool { return a.key != "ok" })
	if len(creates) == 0 {
		return 0
	}
	v.takeID(creates)
	texts = slices.MaxFunc(creates, func(a, b answer) int { return a.texts - b.texts }).texts
	v.promise(texts - taken)
	return texts
}

func (v *visit) twilio(operation, path string, form url.Values) answer {
	login := base64.StdEncoding.EncodeToString([]byte(twilioverify.AccountSID + ":" + local.TwilioVerifySecret))
	event := events.APIGatewayProxyRequest{
		HTTPMethod: http.MethodPost, Path: "/v2/Services/" + twilioverify.ServiceSID + path, Body: form.Encode(),
		Headers: map[string]string{"Authorization": "Basic " + login},
	}
	return v.request("twilio", operation, event, func(body []byte) answer {
		var reply struct {
			SID, Channel string
			Code         int
			Status       any
			Texts        []any `json:"send_code_attempts"`
		}
		switch err := json.Unmarshal(body, &reply); {
		case err != nil:
			return answer{key: "malformed"}
		case reply.Code != 0:
			return answer{key: fmt.Sprint(reply.Code)}
		case operation == "check" && reply.Status != "approved":
			return answer{key: fmt.Sprint(reply.Status), wrongGuess: true}
		}
		return answer{key: "ok", id: reply.SID, channel: reply.Channel, texts: len(reply.Texts)}
	})
}
