package api

import (
	"errors"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/admission/budget"
	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/auth"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
)

var (
	errTooLarge    = errors.New("body too large")
	errForbidden   = errors.New("no IAM identity")
	errForeignPage = errors.New("the request is from a page whose origin is not in CorsOrigins")
)

// Failure is one error that a client can get.
type Failure struct {
	Status  int
	Key     string
	Message string
	// causes are tried in the table's order. Several can share a key that tells the client less.
	causes []cause
}

// cause ties an error to its reason in the audit log.
type cause struct {
	reason  string
	matches func(error) bool
}

func is(target error, reason string) cause {
	return cause{reason, func(err error) bool { return errors.Is(err, target) }}
}

func as[E error](reason string) cause {
	return cause{reason, func(err error) bool { _, ok := errors.AsType[E](err); return ok }}
}

func failure(status int, key, message string, causes ...cause) Failure {
	return Failure{status, key, message, causes}
}

const blockedKey = "auth.otp.send.blocked"

// blockedWait is the same for every rule, since the true wait would tell a bot which one it met.
const blockedWait = 10 * time.Minute

// Failures is the one table from errors to the wire. The last row takes whatever is left.
var Failures = []Failure{
	failure(400, "validation.failed", "The request is not valid.", as[validationError]("validation")),
	failure(413, "request.too_large", "The request body is over 8 KiB.", is(errTooLarge, "too_large")),
	failure(401, "auth.unauthorized", "A valid bearer token is required.", is(auth.ErrUnauthorized, "unauthorized")),
	failure(403, "auth.forbidden", "The request lacks an IAM signature that its route needs, or comes from an origin that is not allowed.",
		is(errForbidden, "forbidden"), is(errForeignPage, "origin")),

	failure(400, "auth.otp.send.rate_limit", "Too many codes were sent to this phone.", is(admission.ErrPhoneLimit, "phone_limit")),
	failure(429, "throttle.limit_exceeded", "Too many requests.", as[limit.ExceededError]("throttled")),
	failure(400, "auth.otp.send.destination_not_allowed", "A code cannot be sent to this number.",
		is(phone.ErrNotAllowed, "destination_not_allowed"), is(delivery.ErrOptedOut, "opted_out"),
		is(delivery.ErrUndeliverable, "undeliverable")),
	failure(400, "auth.otp.send.channel_not_available", "That channel is not offered for this country and purpose.",
		is(admission.ErrChannel, "channel_not_available")),
	failure(403, "auth.otp.send.captcha_required", "A solved captcha is required.", is(admission.ErrCaptcha, "captcha_required")),
	failure(429, blockedKey, "A code cannot be sent right now.",
		is(admission.ErrGuard, "guard"), is(budget.ErrSpent, "budget"), is(admission.ErrPaused, "paused")),
	failure(503, "auth.otp.send.failed", "The code could not be sent.", is(delivery.ErrNotSent, "send_failed")),

	failure(401, "auth.otp.verify.expired", "The code has expired.", is(challenge.ErrExpired, "expired")),
	failure(401, "auth.otp.verify.already_used", "The code has already been used.", is(challenge.ErrAlreadyUsed, "already_used")),
	failure(401, "auth.otp.verify.attempts_exhausted", "No attempts are left.", is(challenge.ErrExhausted, "attempts_exhausted")),
	failure(401, "auth.otp.verify.invalid", "The code is not correct.",
		as[challenge.WrongCodeError]("invalid"), is(challenge.ErrUnknown, "unknown_challenge")),

	failure(404, "auth.otp.resend.not_found", "There is no such open challenge.", is(challenge.ErrNotOpen, "not_found")),
	failure(400, "auth.otp.resend.cap_reached", "No resends are left.", is(challenge.ErrResendCap, "cap_reached")),
	failure(400, "auth.otp.resend.cooldown", "It is too soon for another code.", as[challenge.CooldownError]("cooldown")),

	failure(404, "auth.challenge.not_found", "There is no such challenge.", is(challenge.ErrNotFound, "not_found")),
	failure(409, "auth.otp.consume.not_verified", "The challenge is not verified.", is(challenge.ErrNotVerified, "not_verified")),
	failure(409, "auth.otp.consume.mismatch", "The purpose, phone or subject does not match.", is(challenge.ErrMismatch, "mismatch")),
	failure(409, "auth.otp.consume.already_consumed", "The challenge has already been consumed.",
		is(challenge.ErrAlreadyConsumed, "already_consumed")),
	failure(409, "auth.otp.consume.expired", "The challenge was verified too long ago.", is(challenge.ErrConsumeExpired, "expired")),

	failure(503, "service.unavailable", "The service is unavailable. Try again shortly.",
		is(store.ErrUnavailable, "store_unavailable"), is(secret.ErrUnavailable, "key_unavailable")),
	failure(500, "service.internal", "Something went wrong."),
}

// Reason is the audit log's word for an error.
func Reason(err error) string {
	_, reason := classify(err)
	return reason
}

func classify(err error) (f Failure, reason string) {
	for _, f = range Failures {
		for _, c := range f.causes {
			if c.matches(err) {
				return f, c.reason
			}
		}
	}
	return f, "internal"
}

// Invalid is a fault in a request's input. The message must not quote the request.
func Invalid(message string) error { return validationError{message} }

// otherChannels lists those that might get past a refusal.
func otherChannels(err error) []delivery.Channel {
	failed, _ := errors.AsType[otp.SendError](err)
	switch Reason(err) {
	case "guard", "budget", "paused", "send_failed", "undeliverable", "opted_out", "channel_not_available":
		return failed.OtherChannels
	}
	return nil
}

// retryAfter is the wait that cures a refusal, or zero.
func retryAfter(f Failure, err error) time.Duration {
	if exceeded, ok := errors.AsType[limit.ExceededError](err); ok {
		return exceeded.RetryAfter
	}
	if cooldown, ok := errors.AsType[challenge.CooldownError](err); ok {
		return cooldown.RetryAfter
	}
	if f.Key == blockedKey {
		return blockedWait
	}
	return 0
}
