package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// keys_test.go has the rotation of the hashing key.

func TestSecretThatOthersPresentRotatesWithoutAGap(t *testing.T) {
	value := func(n int) string { return strings.Repeat(fmt.Sprint(n), 32) }
	for variable, passes := range map[string]func(r *rig.Rig, in *rig.Instance, secret string) bool{
		"OTP_PROXY_SECRET": func(r *rig.Rig, in *rig.Instance, secret string) bool {
			address := fmt.Sprintf("198.51.100.%d:443", len(r.Lines()))
			reply := in.Challenge(unknown, client, rig.Header("X-Origin-Secret", secret), rig.Header("CloudFront-Viewer-Address", address))
			warned := strings.Contains(fmt.Sprint(reply.Line["warnings"]), "neither the current nor the previous")
			equal(t, "a warning with the refusal", warned, reply.Key() == throttled)
			return reply.Key() == notFound
		},
		"OTP_JWT_SECRET": func(r *rig.Rig, in *rig.Instance, secret string) bool {
			signer := must.Get(jose.NewSigner(jose.SigningKey{Algorithm: jose.HS256, Key: []byte(secret)}, nil))
			token := must.Get(jwt.Signed(signer).Claims(jwt.Claims{Subject: "user-1", Expiry: jwt.NewNumericDate(r.Now().Add(time.Hour))}).Serialize())
			return in.Call("send", rig.Body{"phone": scattered(len(r.Lines())), "purpose": "2fa-setup"}, rig.Bearer(token)).Key() == ok
		},
	} {
		r := rig.New(t, rig.Settings{"throttle.challenge": "1/1h"})
		// The proxy's own address has no room, so a request passes only if the proxy is believed.
		want(t, r.Challenge(unknown, client), notFound)
		r.AddSecret(variable, value(1))
		warm := r.NewInstance()
		expect := func(when string, in *rig.Instance, want ...bool) {
			t.Helper()
			for i := len(want); i > 0; i-- {
				equal(t, fmt.Sprint(variable, " ", i, " ", when), passes(r, in, value(i)), want[i-1])
			}
		}
		expect("at first", warm, true)
		r.AddSecret(variable, value(2))
		expect("after a rotation, warm", warm, true, true, false)
		expect("after a rotation, cold", r.NewInstance(), true, true, false)

		r.Wire.Drain()
		expect("in a flood of wrong ones", warm, true, true, false, false, false)
		for _, c := range r.Wire.Drain() {
			equal(t, "a read of the secret", c.Key == variable, false)
		}
		r.AddSecret(variable, value(3))
		r.Advance(secret.MaxAge)
		expect("after two", warm, false, true, true)
	}
}

func TestSecretThatWePresentRotatesWithoutAGap(t *testing.T) {
	for variable, wrong := range map[string]string{"OTP_TWILIO_SECRET": `{"accountSid":"ACtest","authToken":"other"}`, "OTP_TURNSTILE_SECRET": "other"} {
		r := rig.New(t, threeProviders, turnstile, rig.Settings{
			"external.sms.active_provider": "twilio", "external.sms.failover": []string{}, "guard.captcha_always": true,
		})
		works := func(when string) {
			before := texts(r)
			reply := sendWith(r, solved())
			equal(t, variable+" "+when, []any{reply.Key(), reply.Line["captcha"], texts(r) - before}, []any{ok, "solved", 1})
		}
		right := r.Secret(variable)
		r.AddSecret(variable, wrong)
		works("is stored before its service knows it")
		r.AddSecret(variable, right)
		r.Advance(time.Minute)
		works("has just changed on both sides")
	}
}

func TestTokenThatCannotBeCheckedDuringARotationIsNotCalledBad(t *testing.T) {
	bubble(t, "Secrets Manager is down", func(t *testing.T) {
		r := rig.New(t)
		r.AddSecret("OTP_JWT_SECRET", strings.Repeat("next", 8))
		want(t, signedIn(r.Instance, as(r, "user-1")), ok)
		r.Advance(secret.MaxAge)
		r.Wire.Break(rig.Respond(400, "AccessDeniedException", "no"), "secretsmanager")
		for range 2 {
			want(t, signedIn(r.Instance, as(r, "user-1")), unavailable)
		}
	})
}

func TestRetiredCredentialStopsWorkingWithinAnHourThoughReadsFail(t *testing.T) {
	for variable, passes := range map[string]func(r *rig.Rig) bool{
		"OTP_JWT_SECRET":           func(r *rig.Rig) bool { return signedIn(r.Instance, as(r, "user-1")).Key() == ok },
		"OTP_TWILIO_VERIFY_SECRET": func(r *rig.Rig) bool { return r.Twilio("GET ").Status == 200 },
		"OTP_PROXY_SECRET": func(r *rig.Rig) bool {
			return r.Challenge(unknown, rig.Header("X-Origin-Secret", "s3cret")).Key() == notFound
		},
	} {
		r := rig.New(t)
		r.AddSecret("OTP_PROXY_SECRET", "s3cret")
		r.Restart()
		equal(t, variable+" at first", passes(r), true)
		want(t, r.Send(scattered(1)), ok)
		r.AddSecret(variable, strings.Repeat("2", 32))
		r.AddSecret(variable, strings.Repeat("3", 32))
		r.Wire.Break(rig.Respond(400, "AccessDeniedException", "no"), "secretsmanager")
		r.Advance(secret.CredentialMaxStale - time.Second)
		equal(t, variable+" within the hour", passes(r), true)
		r.Advance(time.Second)
		equal(t, variable+" after it", passes(r), false)
		// The hashing key lets nobody in, so it serves on.
		want(t, r.Send(scattered(2)), ok)
	}
}
