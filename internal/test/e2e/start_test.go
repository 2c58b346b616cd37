package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func TestBackendStartsAnyPurposeAndBindsItsSubject(t *testing.T) {
	r := rig.New(t, rig.Settings{"auth.public_purposes": []string{"verify-phone-fan"}, "guard.captcha_always": true, "guard.captcha_hostnames": []string{"a.example"}})
	closed := want(t, r.Call("send", rig.Body{"phone": phone, "purpose": "login-2fa", "idempotencyKey": theKey}), badRequest)
	equal(t, "cause", strings.Contains(closed.Body, "auth.public_purposes"), true)
	want(t, r.Send(phone), needCaptcha)
	for _, purpose := range []string{"login-2fa", "2fa-setup"} {
		started := want(t, r.Start(phone, rig.Body{"purpose": purpose, "subject": "user-1"}), ok)
		equal(t, "the reply shows the phone", strings.Contains(started.Body, phone[3:]), false)
		want(t, r.Verify(started.ID(), r.LastText().Code()), ok)
		redeem := rig.Body{"challengeId": started.ID(), "purpose": purpose, "phone": phone, "subject": "user-2"}
		want(t, r.Call("consume", redeem), mismatch)
		redeem["subject"] = "user-1"
		want(t, r.Call("consume", redeem), ok)
	}
	for _, bad := range []rig.Body{{"purpose": "2fa-setup"}, {"subject": ""}, {"clientIp": "203.0.113.7:443"}, {"clientIp": "1.2.3.4, 5.6.7.8"}} {
		want(t, r.Start(phone, bad), badRequest)
	}
	want(t, r.Start(phone, nil, func(req *rig.Request) { req.RequestContext.Identity.UserArn = "" }), "auth.forbidden")
}

func TestStrangerCannotSpendASecondFactorsTexts(t *testing.T) {
	r := rig.New(t)
	equal(t, "public texts", textsLeft(r), 5)
	for range 5 {
		want(t, r.Start(phone, rig.Body{"purpose": "verify-phone-fan"}), ok)
	}
	equal(t, "Twilio's API shares a sign-up form's", create(r.Instance, phone).Key(), "429 60203")
	id := want(t, r.Start(phone, nil), ok).ID()
	resend(t, r, id)
	for range 3 {
		want(t, r.Start(phone, nil), ok)
	}
	want(t, r.Start(phone, nil), phoneLimit)
}

func TestOneKeyMeansAnotherChallengeOnThePublicRoute(t *testing.T) {
	r := rig.New(t)
	key := rig.Body{"idempotencyKey": theKey}
	public := want(t, r.Call("send", rig.Body{"phone": phone, "purpose": "login-2fa", "idempotencyKey": theKey}), ok).ID()
	id := want(t, r.Start(phone, key), ok).ID()
	equal(t, "ids and texts", []any{id == public, want(t, r.Start(phone, key), ok).ID() == id, texts(r)}, "[false true 2]")
}

func TestClientIPFeedsTheLimitAndTheGuardAndWithoutItNothingIsShared(t *testing.T) {
	r := rig.New(t)
	for i := range 100 {
		want(t, r.Start(scattered(i), rig.Body{"idempotencyKey": fmt.Sprintf("7c9e6679-7425-40de-944b-e07fc1f90%03d", i)}, client), ok)
	}
	for _, c := range r.Wire.Drain() {
		equal(t, "a call on "+c.Key, strings.Contains(c.Key, "client#") || strings.Contains(c.Key, "address") || strings.Contains(c.Key, "network"), false)
	}

	r, named := rig.New(t), rig.Body{"clientIp": "203.0.113.7"}
	for i := range 3 {
		want(t, r.Start(scattered(i), named), ok)
	}
	want(t, r.Start(phone, named), throttled)
	r.Store(rig.Settings{"throttle.send": "100/1h"})
	var last rig.Reply
	for i := range 20 {
		last = r.Start(scattered(10+i), named)
	}
	equal(t, "the guard", want(t, last, blocked).Line["guardReason"], "address_restricted")
}

func TestGuardBudgetAndPolicyApplyToBackends(t *testing.T) {
	r := rig.New(t, rig.Settings{"sms.allowed_countries": []string{"GB"}, "sms.daily_budget": 19})
	want(t, r.Start("+33612345678", nil), notAllowed)
	equal(t, "country", create(r.Instance, "+33612345678").Key(), "403 60605")
	for i := range 18 {
		want(t, r.Start(fmt.Sprintf("+4474001230%02d", i), nil), ok)
	}
	equal(t, "a run of numbers", want(t, r.Start(phone, nil), blocked).Line["guardReason"], "range_restricted")
	equal(t, "the same", create(r.Instance, phone).Key(), "403 60410")
	r.Advance(time.Minute)
	want(t, r.Start(scattered(1), nil), ok)
	equal(t, "the budget", want(t, r.Start(scattered(2), nil), blocked).Line["reason"], "budget")
}
