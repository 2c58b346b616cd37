// Package guard stops SMS pumping: requests for codes that nobody will type, to numbers that pay
// the requester a share of the fee.
//
// Every text adds one to the debt of its destination (range, prefix, country) and of its source
// (address, network). Every right code repays several, and debt below zero is credit. A scope whose
// debt reaches its limit refuses texts.
//
// A source that has no credit, or is some way into debt, is not refused for that. Its texts are also
// charged to a pool that it shares with others like it. Real users keep that pool paid, so it closes
// only while bots drain it, and then only to those sources. kind.go has the figures.
package guard

import (
	"context"
	"time"

	"github.com/phone-otp/phone-otp/internal/cache"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Mode says what the guard does with its judgement.
type Mode string

const (
	// Enforce refuses the texts that the guard judges against.
	Enforce Mode = "enforce"
	// Monitor keeps the same ledgers as Enforce, but refuses nothing.
	Monitor Mode = "monitor"
	// Off makes no store call, so it ignores an operator's blocks too.
	Off Mode = "off"
)

// Rules are the operator's choices.
type Rules struct {
	Mode Mode
	// TextsPerVerification is how many texts one right code repays.
	TextsPerVerification int
}

// Source is where a request came from, as keyed hashes in capitals and digits. The zero value is
// an unknown one, whose texts are judged by their destination alone.
type Source struct{ Address, Network string }

// Request is about one text. A resend costs as much as a send, so it counts the same.
type Request struct {
	ID    store.ChangeID
	At    time.Time
	Phone phone.Number
	// PhoneKey is a keyed hash of Phone.
	PhoneKey string
	Source   Source
	// Charge is that of the challenge's last text, if it has had one.
	Charge Charge
	// CaptchaPassed lets the text past everything but an operator's block.
	CaptchaPassed bool
}

// Decision is the guard's answer for one text.
type Decision struct {
	// Refused is never true in Monitor.
	Refused bool
	// Flagged marks a text that Monitor admits and Enforce would refuse.
	Flagged bool
	// Suspicious marks a refusal that a captcha may lift.
	Suspicious bool
	// Reason is for the audit log and holds nothing of the number. docs/pumping.md lists the reasons.
	Reason string
	Charge Charge

	changeID store.ChangeID
	at       time.Time
	charged  []scope
}

// Guard is safe for concurrent use. Instances that share a store enforce the same limits.
type Guard struct {
	store     store.Store
	overrides cache.Value[overrides]
}

// New returns a Guard that keeps its state in s.
func New(s store.Store, now func() time.Time) *Guard {
	g := &Guard{store: s}
	g.overrides.Name, g.overrides.MaxAge, g.overrides.Now = "guard overrides", overridesMaxAge, now
	g.overrides.Load = func(ctx context.Context) (overrides, error) {
		r, err := store.Read[overrides](ctx, s, overridesKey)
		return r.Value, err
	}
	return g
}

// Admit judges a text and counts it if it passes. After a Suspicious refusal it may be called again
// with the same ID and CaptchaPassed set. After an error the text must not be sent.
func (g *Guard) Admit(ctx context.Context, rules Rules, req Request) (Decision, error) {
	switch {
	case rules.Mode == Off:
		return Decision{Reason: "off"}, nil
	case rules.Mode == Monitor && req.Charge == flaggedCharge:
		// Under Enforce there would have been no challenge to resend.
		return Decision{Flagged: true, Reason: "send_flagged", Charge: flaggedCharge}, nil
	}
	d, err := g.judge(ctx, req)
	if err != nil {
		return Decision{}, err
	}
	if rules.Mode == Monitor && d.Refused {
		d = Decision{Flagged: true, Reason: d.Reason, Charge: req.Charge}
		if req.Charge == "" {
			d.Charge = flaggedCharge
		}
	}
	return d, nil
}

// Refund uncounts an admitted text that was definitely not sent.
func (g *Guard) Refund(ctx context.Context, d Decision) error {
	return g.store.Together(g.additions(ctx, d.charged, addition(d.changeID.Undo(), sentCounter, -1, d.at))...)
}

// Verified records the right code of the text with req.Charge, in one round of writes.
func (g *Guard) Verified(ctx context.Context, rules Rules, req Request) error {
	if rules.Mode == Off || req.Charge == flaggedCharge {
		return nil
	}
	repay := g.additions(ctx, req.Charge.scopes(req), addition(req.ID, repaidCounter, int64(rules.TextsPerVerification), req.At))
	return g.store.Together(append(repay, func() error { return g.remember(ctx, req) })...)
}
