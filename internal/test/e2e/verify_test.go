package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func TestWholeVerification(t *testing.T) {
	r := rig.New(t)
	sent := want(t, r.Call("send", rig.Body{"phone": "+905321234512", "purpose": "login-2fa"}), ok)
	id := sent.ID()
	equal(t, "send", sent.Data, rig.Body{
		"challengeId": id, "expiresAt": "2026-04-29T20:15:00.000Z", "attemptsRemaining": 5,
		"phone": "+905321234512", "phoneMask": "+90 ••• ••• 4512", "resendAvailableAt": "2026-04-29T20:05:30.000Z",
		"channel": "sms", "channels": []string{"sms"},
	})
	equal(t, "UUID version", id[14:15], "4")
	equal(t, "challenge", want(t, r.Challenge(id), ok).Data, rig.Body{
		"challengeId": id, "purpose": "login-2fa", "phoneMask": "+90 ••• ••• 4512", "status": "pending",
		"expiresAt": "2026-04-29T20:15:00.000Z", "attemptsRemaining": 5, "resendAvailableAt": "2026-04-29T20:05:30.000Z",
		"channel": "sms", "channels": []string{"sms"},
	})

	r.Advance(20 * time.Second)
	verified := want(t, r.Verify(strings.ToUpper(id), r.LastText().Code()), ok)
	equal(t, "verify", verified.Body, `{"success":true,"data":{"success":true}}`)
	after := want(t, r.Challenge(id), ok).Data
	equal(t, "afterwards", []any{after["status"], after["attemptsRemaining"], after["resendAvailableAt"]}, []any{"verified", 5, nil})

	r.Advance(time.Second)
	redeemed := want(t, r.Call("consume", rig.Body{"challengeId": id, "purpose": "login-2fa", "phone": "+905321234512"}), ok)
	equal(t, "consume", redeemed.Data, rig.Body{
		"challengeId": id, "phone": "+905321234512", "purpose": "login-2fa", "subject": nil,
		"verifiedAt": "2026-04-29T20:05:20.000Z", "consumedAt": "2026-04-29T20:05:21.000Z", "channel": "sms",
	})

	for event, line := range map[string]map[string]any{
		"auth.otp.send.success": sent.Line, "auth.otp.verify.success": verified.Line, "auth.otp.consume.success": redeemed.Line,
	} {
		equal(t, event, []any{line["event"], line["reason"], line["purpose"], line["country"], line["phoneMask"], line["challengeRef"]},
			[]any{event, "ok", "login-2fa", "TR", "+90 ••• ••• 4512", sent.Line["challengeRef"].(string)[:12]})
	}
	equal(t, "time to verify", verified.Line["TimeToVerify"], 20)
}

func TestWrongGuessesCountDownToExhaustion(t *testing.T) {
	r := rig.New(t)
	id, code := r.Open(phone)
	for left := 4; left >= 0; left-- {
		reply := want(t, r.Verify(id, r.Wrong()), invalid)
		equal(t, "i18nVars", reply.Error.I18nVars, map[string]int{"attemptsRemaining": left})
		equal(t, "audit", []any{reply.Line["event"], reply.Line["reason"]}, []any{"auth.otp.verify.failure", "invalid"})
	}
	want(t, r.Verify(id, code), exhausted)
	equal(t, "status", r.Challenge(id).Data["status"], "exhausted")
}

func TestVerifyRefusalsComeInOrder(t *testing.T) {
	r := rig.New(t)
	used, usedCode := r.Open(phone)
	guessWrong(t, r, used, 2)
	want(t, r.Verify(used, usedCode), ok)
	spent, spentCode := r.Open(phone)
	guessWrong(t, r, spent, 2)

	r.Store(rig.Settings{"auth.otp_max_attempts": 1})
	want(t, r.Verify(used, usedCode), alreadyUsed)
	want(t, r.Verify(spent, spentCode), exhausted)
	equal(t, "attempts under a lowered cap", attemptsLeft(t, r, spent), 0)

	r.Advance(10 * time.Minute)
	want(t, r.Verify(used, usedCode), expired)
	want(t, r.Verify(spent, spentCode), expired)
	want(t, r.Verify(unknown, usedCode), invalid)
}

func TestCodeExpiresToTheMillisecondThoughItsRowRemains(t *testing.T) {
	r := rig.New(t, rig.Settings{"auth.otp_ttl_minutes": 0.5})
	inTime, inTimeCode := r.Open(phone)
	late, lateCode := r.Open(phone)
	r.Advance(30*time.Second - time.Millisecond)
	want(t, r.Verify(inTime, inTimeCode), ok)
	r.Advance(time.Millisecond)
	want(t, r.Verify(late, lateCode), expired)
	want(t, r.Challenge(late), notFound)
	want(t, r.Challenge(unknown), notFound)
	r.Advance(72 * time.Hour)
	want(t, r.Verify(late, lateCode), expired)
}

func TestVerifiedChallengeShowsForAsLongAsItCanBeConsumed(t *testing.T) {
	r := rig.New(t)
	id, code := r.Open(phone)
	r.Advance(9*time.Minute + 58*time.Second)
	want(t, r.Verify(id, code), ok)
	r.Advance(10*time.Minute - time.Millisecond)
	want(t, r.Verify(id, code), expired)
	equal(t, "status", want(t, r.Challenge(id), ok).Data["status"], "verified")
	r.Advance(time.Millisecond)
	want(t, r.Challenge(id), notFound)
	want(t, r.Consume(id), "auth.otp.consume.expired")
}

func TestCodeIsBoundToItsChallenge(t *testing.T) {
	r := rig.New(t)
	_, first := r.Open(phone)
	id, second := r.Open(phone)
	if first != second {
		want(t, r.Verify(id, first), invalid)
	}
	want(t, r.Verify(id, second), ok)
}

func TestPanicIsA500ThatSaysNothing(t *testing.T) {
	r := rig.New(t)
	id, code := r.Open(phone)
	r.BeforeCompare = func() { panic("the code is " + code + " for " + phone) }
	reply := want(t, r.Verify(id, code), "service.internal")
	if cause := reply.Line["cause"].(string); strings.Contains(reply.Body, "panic") || !strings.Contains(cause, "verify_test.go") {
		t.Errorf("the stack belongs in the log and not in the reply:\n%s\n%s", cause, reply.Body)
	}
}
