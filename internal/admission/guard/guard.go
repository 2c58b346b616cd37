// Package guard stops SMS pumping: requests for codes that nobody will type, to numbers that pay
// the requester a share of the fee.
//
// Every text adds to the debt of its number range, its prefix and its country, and every right code
// repays some. A scope whose debt reaches its threshold is restricted. level.go has the figures and
// ledger.go the arithmetic.
package guard

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/phone-otp/phone-otp/internal/parallel"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Mode says what the guard does with its judgement.
type Mode string

const (
	// Enforce refuses the texts that the guard judges against.
	Enforce Mode = "enforce"
	// Monitor judges and counts as Enforce does, but refuses nothing.
	Monitor Mode = "monitor"
	// Off makes no store call, so it ignores an operator's blocks too.
	Off Mode = "off"
)

// Request asks to send one text to one phone. A resend costs as much as a send, so it counts the same.
type Request struct {
	// ID is unique to the request, and short: the table keeps it to recognise a repeated write.
	ID store.ChangeID
	// Phone is in canonical E.164 form.
	Phone       string
	CallingCode int
	// Country is an ISO region.
	Country string
	// PhoneKey is a keyed hash of Phone.
	PhoneKey string
	// CaptchaPassed says that the caller passed a captcha. The text is counted, but only an operator's
	// block refuses it.
	CaptchaPassed bool
	At            time.Time
}

// Decision is the guard's answer for one text.
type Decision struct {
	// Refused is never true in Monitor.
	Refused bool
	// Flagged marks a text that Monitor admits and Enforce would refuse.
	Flagged bool
	// Suspicious marks a refusal that a captcha may lift.
	Suspicious bool
	// Reason is for the audit log and holds nothing of the number. A text is admitted as "off",
	// "clear", "operator_allow", "known_phone" or "vouched", the last two only where a restriction
	// would have refused it. It is refused, or in Monitor would be, as "operator_block",
	// "range_restricted", "prefix_restricted", "country_restricted" or "unproven_restricted".
	Reason string

	changeID store.ChangeID
	at       time.Time
	charged  []scope
}

// Guard is safe for concurrent use. Instances that share a store enforce the same bounds.
type Guard struct {
	store     store.Store
	overrides atomic.Pointer[cachedOverrides]
}

// New returns a Guard that keeps its state in s.
func New(s store.Store) *Guard { return &Guard{store: s} }

// Admit judges a text and counts it if it passes. After a Suspicious refusal it may be called again
// with the same ID and CaptchaPassed set. After an error the text must not be sent.
func (g *Guard) Admit(ctx context.Context, mode Mode, t Request) (Decision, error) {
	if mode == Off {
		return Decision{Reason: "off"}, nil
	}
	d, err := g.judge(ctx, t)
	if mode == Monitor {
		d.Flagged, d.Refused, d.Suspicious = d.Refused, false, false
	}
	return d, err
}

// Refund uncounts an admitted text that was definitely not sent. It does nothing for a Decision
// that counted nothing.
func (g *Guard) Refund(ctx context.Context, d Decision) error {
	return parallel.Do(g.adders(ctx, d.charged, addition(d.changeID.Undo(), sentCounter, -1, d.at))...)
}

// Verified records a right code, in one round of parallel writes. Calls with one ID count once.
func (g *Guard) Verified(ctx context.Context, mode Mode, t Request) error {
	if mode == Off {
		return nil
	}
	repay := g.adders(ctx, scopesOf(t), addition(t.ID.RightCode(), verifiedCounter, 1, t.At))
	return parallel.Do(append(repay, func() error { return g.remember(ctx, t) })...)
}
