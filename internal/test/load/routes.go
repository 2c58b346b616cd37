package main

import (
	"cmp"
	"encoding/json"

	"github.com/aws/aws-lambda-go/events"
	"github.com/google/uuid"
)

type fields = map[string]string

// useOwnRoutes begins with the function send or start. Half give an idempotency key, and half of those send
// three times at once. A quarter mistype; one in ten resends; one in thirty first races eight wrong guesses
// at the cap; and one in five sends the right code, and the consume, three times at once. Half of the sends, and of the
// resends, name a channel.
func (v *visit) useOwnRoutes(function string) {
	first, copies := fields{"phone": v.phone, "purpose": "login-2fa"}, 1
	if function == "start" {
		if first["subject"] = uuid.NewString(); v.oneIn(2) {
			first["clientIp"] = v.ip
		}
	}
	if v.oneIn(2) {
		first["idempotencyKey"], copies = uuid.NewString(), v.copies(2)
	}
	if v.channel = "sms"; v.oneIn(2) {
		first["channel"] = v.chooseChannel()
	}
	v.takeID(atOnce(copies, func() answer { return v.call(function, first) }))
	v.promise(min(1, v.replies[function+" ok"]))
	v.toConsume = true

	guessWrong := func() answer { return v.call("verify", fields{"challengeId": v.id, "code": v.wrongCodeFor(v.phone)}) }
	exhausts := v.oneIn(30)
	if exhausts {
		atOnce(8, guessWrong)
	}
	if exhausts || v.oneIn(10) {
		again := fields{"challengeId": v.id}
		if v.oneIn(2) {
			again["channel"] = v.chooseChannel()
		}
		v.call("resend", again)
		v.promise(v.replies["resend ok"])
		v.judged = 0
	}
	if v.oneIn(4) {
		guessWrong()
	}
	copies = v.copies(5)
	atOnce(copies, func() answer { return v.call("verify", fields{"challengeId": v.id, "code": v.codeFor(v.phone)}) })
	redeem := fields{"challengeId": v.id, "phone": v.phone, "purpose": "login-2fa"}
	if function == "start" {
		redeem["subject"] = first["subject"]
	}
	atOnce(copies, func() answer { return v.call("consume", redeem) })
}

func (v *visit) call(function string, body fields) answer {
	encoded, _ := json.Marshal(body) // It holds only strings.
	event := events.APIGatewayProxyRequest{Body: string(encoded)}
	event.RequestContext.Identity = events.APIGatewayRequestIdentity{SourceIP: v.ip, UserArn: "backend"}
	return v.request(function, function, event, func(body []byte) answer {
		var reply struct {
			Data  struct{ ChallengeID, Channel string }
			Error struct{ Code string }
		}
		if json.Unmarshal(body, &reply) != nil {
			return answer{key: "malformed"}
		}
		return answer{
			key: cmp.Or(reply.Error.Code, "ok"), id: reply.Data.ChallengeID, channel: reply.Data.Channel,
			wrongGuess: reply.Error.Code == "auth.otp.verify.invalid",
		}
	})
}
