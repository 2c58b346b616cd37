// Package audit writes one JSON line for each request. The line carries the request's metrics too,
// in CloudWatch's embedded metric format, so they cost no call.
//
// An Entry has no field for a code, a full phone, a token or a challenge id.
package audit

import (
	"context"
	"sync"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// What became of a text that the guard judged.
const (
	GuardAllowed = "allowed"
	// GuardFlagged is a text that monitor mode let through and enforce mode would not have.
	GuardFlagged = "flagged"
	GuardCaptcha = "captcha"
	GuardBlocked = "blocked"
)

// Entry collects what is known of one request.
type Entry struct {
	Route string
	// API is "twilio" for a request in Twilio's form. Route and Status are then what our own API's would be.
	API              string
	CorrelationID    string
	GatewayRequestID string

	Status int
	// Reason is "ok", or one word from a fixed set for why the request failed.
	Reason string
	// Cause is the failure in our own words, for the operator.
	Cause string
	Took  time.Duration

	ChallengeRef string
	Purpose      string
	Country      string
	// Channel is that of the message which this request asked for, verified or had a receipt for.
	Channel   delivery.Channel
	PhoneMask string
	Test      bool
	// Repeat marks a send that got an earlier request's challenge, and texted nothing.
	Repeat bool

	Guard       string
	GuardReason string
	Captcha     string
	// BudgetUsed is the share of the daily budget that is gone, if this request learnt it.
	BudgetUsed float64
	// AbroadBudgetUsed and KnownPhoneBudgetUsed are the same for those budgets.
	AbroadBudgetUsed, KnownPhoneBudgetUsed float64
	// ChannelBudgetUsed is the same for Channel's budget, if that is not SMS.
	ChannelBudgetUsed float64

	Language     string
	Segments     int
	Attempts     []delivery.Attempt
	TimeToVerify time.Duration
	// Provider took the text that this request sent, verified or had a receipt for.
	Provider string
	// Receipt is what this request is the first to count of a text's fate.
	Receipt delivery.Receipt

	mu       sync.Mutex
	warnings []string
}

type contextKey struct{}

// With returns a context in which Warn reaches e.
func With(ctx context.Context, e *Entry) context.Context {
	return context.WithValue(ctx, contextKey{}, e)
}

// Warn notes, on the request's line, a failure that did not decide its outcome. It ignores a nil err.
func Warn(ctx context.Context, what string, err error) {
	e, ok := ctx.Value(contextKey{}).(*Entry)
	if !ok || err == nil {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.warnings = append(e.warnings, what+": "+err.Error())
}
