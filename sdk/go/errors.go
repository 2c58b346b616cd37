package phoneotp

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"
)

// The values of Error.Code that Start and Consume can give.
const (
	CodeInvalid     = "validation.failed"
	CodeForbidden   = "auth.forbidden"
	CodeThrottled   = "throttle.limit_exceeded"
	CodeUnavailable = "service.unavailable"
	CodeInternal    = "service.internal"

	CodePhoneLimit            = "auth.otp.send.rate_limit"
	CodeDestinationNotAllowed = "auth.otp.send.destination_not_allowed"
	CodeChannelNotAvailable   = "auth.otp.send.channel_not_available"
	CodeCaptchaRequired       = "auth.otp.send.captcha_required"
	CodeBlocked               = "auth.otp.send.blocked"
	CodeSendFailed            = "auth.otp.send.failed"

	CodeNotFound        = "auth.challenge.not_found"
	CodeNotVerified     = "auth.otp.consume.not_verified"
	CodeMismatch        = "auth.otp.consume.mismatch"
	CodeAlreadyConsumed = "auth.otp.consume.already_consumed"
	CodeExpired         = "auth.otp.consume.expired"
)

// Error is a refusal by the API. Branch on Code.
type Error struct {
	Status  int
	Code    string
	Message string
	// Details has one entry for each bad field.
	Details []string
	// CorrelationID finds the request's line in the audit log.
	CorrelationID string
	// RetryAfter is the wait that cures the refusal, or zero.
	RetryAfter time.Duration
	// AttemptsRemaining comes with a wrong code.
	AttemptsRemaining int
	// OptedOut means that the phone replied STOP, and can reply START.
	OptedOut bool
	// Channels holds the others that might get past the refusal.
	Channels []Channel
	// FromGateway means that API Gateway answered by itself, so the audit log has no line.
	FromGateway bool
}

func (e *Error) Error() string {
	text := strings.Join(append([]string{fmt.Sprintf("%d %s: %s", e.Status, e.Code, e.Message)}, e.Details...), " ")
	if e.RetryAfter > 0 {
		text += fmt.Sprintf(" Wait %.0f seconds.", e.RetryAfter.Seconds())
	}
	return text + " (correlationId " + e.CorrelationID + ")"
}

// ReadReply decodes the data of any route's reply, or gives its refusal as an *Error. It does not close the body.
func ReadReply(resp *http.Response, data any) error {
	reply := struct {
		Success bool
		Data    any
		Error   *struct {
			Code, Message, CorrelationID string
			Channels                     []Channel
			Details                      []struct{ Message string }
			I18nVars                     struct{ RetryAfterSeconds, AttemptsRemaining, OptedOut int }
		}
	}{Data: data}
	err := json.NewDecoder(io.LimitReader(resp.Body, 1<<20)).Decode(&reply)
	if err == nil && reply.Success && resp.StatusCode == http.StatusOK {
		return nil
	}
	e := reply.Error
	if err != nil || e == nil {
		return fmt.Errorf("the server answered %s, but not as phone-otp does", resp.Status)
	}
	refusal := &Error{
		Status: resp.StatusCode, Code: e.Code, Message: e.Message, CorrelationID: e.CorrelationID, Channels: e.Channels,
		RetryAfter: time.Duration(e.I18nVars.RetryAfterSeconds) * time.Second, AttemptsRemaining: e.I18nVars.AttemptsRemaining,
		// Every reply of a function has Vary, and none of API Gateway's own does.
		OptedOut: e.I18nVars.OptedOut > 0, FromGateway: resp.Header.Get("Vary") == "",
	}
	for _, detail := range e.Details {
		refusal.Details = append(refusal.Details, detail.Message)
	}
	return refusal
}
