package e2e

import (
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func TestResendReplacesTheCodeAndItsAttempts(t *testing.T) {
	r := rig.New(t)
	id, old := r.Open(phone)
	guessWrong(t, r, id, 5)
	r.Advance(9 * time.Minute)
	equal(t, "resend", want(t, r.Resend(id), ok).Data, rig.Body{
		"challengeId": id, "expiresAt": "2026-04-29T20:24:00.000Z", "attemptsRemaining": 5, "resendCount": 1,
		"phoneMask": "+44 ••• ••• 3456", "resendAvailableAt": "2026-04-29T20:14:30.000Z",
		"channel": "sms", "channels": []string{"sms"},
	})
	want(t, r.Verify(id, old), invalid)
	r.Advance(9 * time.Minute)
	want(t, r.Verify(id, r.LastText().Code()), ok)
}

func TestResendRefusalsComeInOrder(t *testing.T) {
	r := rig.New(t, rig.Settings{"auth.otp_per_phone_max_per_hour": 4})
	want(t, r.Resend(unknown), noResend)
	id, _ := r.Open(phone)
	r.Advance(10500 * time.Millisecond)
	equal(t, "wait", want(t, r.Resend(id), cooldown).Headers["Retry-After"], 20)
	for range 3 {
		resend(t, r, id)
	}
	want(t, r.Resend(id), capReached)
	equal(t, "resendAvailableAt", r.Challenge(id).Data["resendAvailableAt"], nil)

	r.Store(rig.Settings{"auth.otp_max_resends": 4})
	want(t, r.Resend(id), cooldown)
	r.Advance(5 * time.Second)
	want(t, r.Resend(id), phoneLimit)
	r.Store(rig.Settings{"sms.allowed_countries": []string{"US"}})
	want(t, r.Resend(id), notAllowed)
	want(t, r.Verify(id, r.LastText().Code()), ok)
	want(t, r.Resend(id), noResend)

	late, _ := r.Open("+12015550123")
	r.Advance(10 * time.Minute)
	want(t, r.Resend(late), noResend)
}
