package e2e

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func TestBadConfigurationStopsStartUpAndIsNamed(t *testing.T) {
	for _, c := range []struct {
		vars  map[string]string
		named string
	}{
		{map[string]string{"OTP_TABLE": ""}, "OTP_TABLE"},
		{map[string]string{"OTP_CODE_KEY_ARN": ""}, "OTP_CODE_KEY"},
		{map[string]string{"OTP_SETTINGS": "{"}, "OTP_SETTINGS"},
		{map[string]string{"OTP_SETTINGS": `{"auth.otp_max_attempt":5}`}, "auth.otp_max_attempt"},
		{map[string]string{"OTP_SETTINGS": `{"auth.otp_bcrypt_cost":15}`}, "auth.otp_bcrypt_cost"},
		{map[string]string{"OTP_CORS_ORIGINS": "app.example"}, "OTP_CORS_ORIGINS"},
		{map[string]string{"OTP_JWT_JWKS_URL": "https://issuer.test/keys"}, "choose one"},
		{map[string]string{"OTP_JWT_SECRET_ARN": "", "OTP_JWT_ISSUER": "https://issuer.test"}, "OTP_JWT_AUDIENCE"},
		{map[string]string{"OTP_JWT_SECRET_ARN": "", "OTP_JWT_ISSUER": "http://issuer.test", "OTP_JWT_AUDIENCE": "app"}, "https"},
		{map[string]string{"AWS_SAM_LOCAL": "true", "AWS_ENDPOINT_URL_SNS": "http://127.0.0.1"}, "AWS_ENDPOINT_URL_DYNAMODB is not set"},
		{map[string]string{"AWS_SAM_LOCAL": "true", "AWS_ENDPOINT_URL_DYNAMODB": "http://127.0.0.1"}, "AWS_ENDPOINT_URL_SNS is not set"},
	} {
		r := rig.New(t)
		maps.Copy(r.Vars, c.vars)
		if _, err := r.Boot(); err == nil || !strings.Contains(err.Error(), c.named) {
			t.Errorf("%v: got %v, want an error naming %s", c.vars, err, c.named)
		}
	}
}

func settingsReads(r *rig.Rig) (n int) {
	for _, call := range r.Wire.Drain() {
		if call.Key == settings.ItemKey {
			n++
		}
	}
	return n
}

func TestStoredSettingsArriveWithin30SecondsAndAreRarelyRead(t *testing.T) {
	r := rig.New(t, rig.Settings{"auth.otp_max_attempts": 4})
	id, _ := r.Open(phone)
	equal(t, "deployed", attemptsLeft(t, r, id), 4)
	start := r.Now()
	r.Store(rig.Settings{"auth.otp_max_attempts": 3})
	equal(t, "stored", attemptsLeft(t, r, id), 3)
	equal(t, "within 30 s", r.Now().Sub(start) < 30*time.Second, true)

	r.Wire.Drain()
	for range 100 {
		r.Advance(time.Second)
		r.Challenge(id)
	}
	equal(t, "reads in 100 requests over 100 s", settingsReads(r), 4)
}

func TestUnreadableStoredSettingsKeepTheLastGoodOnes(t *testing.T) {
	for name, doc := range map[string]string{"not JSON": "{", "out of range": `{"auth.otp_max_attempts":0}`} {
		t.Run(name, func(t *testing.T) {
			r := rig.New(t, rig.Settings{"auth.otp_max_attempts": 4})
			r.Store(rig.Settings{"auth.otp_max_attempts": 3})
			id, _ := r.Open(phone)
			table := r.Cloud.Table()
			good := must.Get(table.Get(t.Context(), settings.ItemKey))
			must.Get(table.Swap(t.Context(), settings.ItemKey, good.Version, store.Item{Doc: []byte(doc), Version: "bad"}, time.Time{}))
			r.Advance(settings.MaxAge)

			for attempts, instance := range map[int]*rig.Instance{3: r.Instance, 4: r.NewInstance()} {
				reply := want(t, instance.Challenge(id), ok)
				equal(t, "attempts", reply.Data["attemptsRemaining"], attempts)
				equal(t, "says so", []any{reply.Line["level"], strings.Contains(fmt.Sprint(reply.Line["warnings"]), "stored settings")}, []any{"WARN", true})
			}
		})
	}
}

func TestBadStoredSettingsNeitherUndoNorHoldBackAPause(t *testing.T) {
	for _, bad := range []string{`"from.a_later_release":1`, `"external.sms.failover":["twilio"]`} {
		r := rig.New(t)
		r.Open(phone)
		item := store.Item{Doc: []byte(`{` + bad + `,"sms.paused":true}`), Version: "v"}
		must.Get(r.Cloud.Table().Swap(t.Context(), settings.ItemKey, "", item, time.Time{}))
		r.Advance(settings.MaxAge)
		for name, in := range map[string]*rig.Instance{"warm": r.Instance, "cold": r.NewInstance()} {
			equal(t, name, want(t, in.Send(phone), blocked).Line["level"], "WARN")
		}
	}
}

func TestColdInstanceThatCannotReadTheStoredSettingsVerifiesButDoesNotText(t *testing.T) {
	r := rig.New(t)
	id, code := r.Open(phone)
	must.Get(r.Cloud.Table().Swap(t.Context(), settings.ItemKey, "", store.Item{Doc: []byte("{"), Version: "v"}, time.Time{}))
	r.Restart()
	equal(t, "reason", want(t, r.Send(phone), blocked).Line["reason"], "paused")
	want(t, r.Verify(id, code), ok)
}

func TestRestrictionThatCannotBeReadOpensNothing(t *testing.T) {
	const testPhone, french = "+15550100001", "+33612345678"
	for _, c := range []struct{ stored, number, purpose, key string }{
		{`{"auth.public_purposes":["verify-phone-fan","later"]}`, phone, "verify-phone-fan", ok},
		{`{"auth.public_purposes":["verify-phone-fan","later"]}`, phone, "login-2fa", badRequest},
		{`{"auth.public_purposes":"all"}`, phone, "login-2fa", badRequest},
		{`{"sms.allowed_countries":["GB","XX"]}`, phone, "login-2fa", ok},
		{`{"sms.allowed_countries":["GB","XX","*"]}`, french, "login-2fa", notAllowed},
		{`{"sms.allowed_countries":["XX"],"sms.paused":false}`, phone, "login-2fa", blocked},
		{`{"sms.blocked_number_types":["fixed_line","later"]}`, "+442079460000", "login-2fa", notAllowed},
		{`{"sms.blocked_number_types":["premium-rate"]}`, "+449012345678", "login-2fa", notAllowed},
		{`{"sms.blocked_number_types":["later"]}`, phone, "login-2fa", ok},
		{`{"sms.blocked_number_types":"mobile"}`, phone, "login-2fa", blocked},
		{`{"sms.daily_budget_by_country":{"Germany":0}}`, german, "login-2fa", blocked},
		{`{"sms.by_country":{"GB":{"channels.offered":["later"]}}}`, phone, "login-2fa", blocked},
		{`{"sms.by_country":{"GB":{"later":1}}}`, phone, "login-2fa", ok},
		{`{"auth.sign_in_channels":["call","later"]}`, phone, "login-2fa", noChannel},
		{`{"auth.sign_in_channels":["later"]}`, phone, "login-2fa", blocked},
		{`{"channels.offered":["later"]}`, phone, "login-2fa", blocked},
		{`{"channels.offered":["whatsapp"],"external.whatsapp.active_provider":"later"}`, phone, "login-2fa", blocked},
		{`{"channels.offered":["whatsapp","sms"],"external.whatsapp.active_provider":"later"}`, phone, "login-2fa", ok},
		{`{"sms.paused":"yes"}`, phone, "login-2fa", blocked},
		{`{"sms.daily_budget":"ten"}`, phone, "login-2fa", blocked},
		{`{"sms.abroad_budget":"ten","guard.home_countries":["GB","XX"]}`, french, "login-2fa", blocked},
		{`{"sms.abroad_budget":"ten","guard.home_countries":["GB","XX"]}`, phone, "login-2fa", ok},
		{`{"sms.daily_budget_by_country":{"FR":0,"XX":1}}`, french, "login-2fa", blocked},
		{`{"sms.daily_budget_by_country":{"FR":"few"}}`, french, "login-2fa", blocked},
		{`{"sms.daily_budget_by_country":{"FR":"few"}}`, phone, "login-2fa", ok},
		{`{"guard.captcha_always":true,"guard.captcha_hostnames":["a.example","*.b"]}`, phone, "login-2fa", needCaptcha},
		{`{"guard.captcha_always":true,"guard.captcha_hostnames":"a.example"}`, phone, "login-2fa", blocked},
		{`{"auth.otp_test_numbers":[{"later":"x"}]}`, testPhone, "login-2fa", notAllowed},
		{`{`, testPhone, "login-2fa", notAllowed},
	} {
		r := rig.New(t, testNumber(testPhone, "424242"), rig.Settings{
			"sms.allowed_countries": []string{"GB", "FR", "DE"}, "sms.daily_budget_by_country": rig.Body{"DE": 0},
		})
		open := want(t, r.Send(testPhone), ok).ID()
		must.Get(r.Cloud.Table().Swap(t.Context(), settings.ItemKey, "", store.Item{Doc: []byte(c.stored), Version: "v"}, time.Time{}))
		r.Advance(settings.MaxAge)
		for name, in := range map[string]*rig.Instance{"warm": r.Instance, "cold": r.NewInstance()} {
			key := in.Call("send", rig.Body{"phone": c.number, "purpose": c.purpose}).Key()
			if c.number == testPhone && key == badRequest {
				// No numbering plan has it.
				key = notAllowed
			}
			equal(t, c.stored+", "+name+", "+c.number, key, c.key)
			if c.number == testPhone {
				want(t, in.Verify(open, "424242"), expired)
			}
		}
	}
}

func TestUnreachableSettingsFailOnlyAnInstanceThatNeverHadThem(t *testing.T) {
	r := rig.New(t)
	r.Store(rig.Settings{"sms.paused": true})
	want(t, r.Send(phone), blocked)
	r.Wire.BreakItems(rig.ServerError, settings.ItemKey)
	r.Advance(time.Minute)
	want(t, r.Send(phone), blocked)
	want(t, r.NewInstance().Send(phone), unavailable)
}

func TestPauseStopsTextsButNotVerify(t *testing.T) {
	r := rig.New(t)
	id, code := r.Open(phone)
	r.Advance(time.Minute)
	r.Store(rig.Settings{"sms.paused": true})
	equal(t, "reason", want(t, r.Send(phone), blocked).Line["reason"], "paused")
	want(t, r.Resend(id), blocked)
	want(t, r.Verify(id, code), ok)
	want(t, r.Consume(id), ok)
	equal(t, "texts", texts(r), 1)
}
