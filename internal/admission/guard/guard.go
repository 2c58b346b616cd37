// Package guard stops SMS pumping: requests for codes that nobody will type, to numbers that pay
// the requester a share of the fee.
//
// Package ledger keeps each scope's debt, and a scope that is full refuses texts.
//
// A source that has no credit, or is some way into debt, is not refused for that. Its texts are also
// charged to a pool that it shares with others like it. Real users keep that pool paid, so it closes
// only while bots drain it, and then only to those sources.
package guard

import (
	"context"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/ledger"
	"github.com/phone-otp/phone-otp/internal/cache"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Request is about one text. A resend costs as much as a send, so it counts the same.
type Request struct {
	ID    store.ChangeID
	At    time.Time
	Phone phone.Number
	// PhoneKey is a keyed hash of Phone.
	PhoneKey string
	Source   ledger.Source
	// Charge is that of the challenge's last text, if it has had one.
	Charge ledger.Charge
	// CaptchaPassed lets the text past everything but an operator's block.
	CaptchaPassed bool
}

// Decision is the guard's answer for one text.
type Decision struct {
	// Refused is never true in monitor mode.
	Refused bool
	// Flagged marks a text that monitor mode admits and enforce mode would refuse.
	Flagged bool
	// Suspicious marks a refusal that a captcha may lift.
	Suspicious bool
	// Reason is for the audit log and holds nothing of the number. docs/pumping.md lists the reasons.
	Reason string
	Charge ledger.Charge

	changeID store.ChangeID
	at       time.Time
	charged  []ledger.Scope
}

// Guard is safe for concurrent use. Instances that share a store enforce the same limits.
type Guard struct {
	store     store.Store
	ledger    ledger.Ledger
	prepaid   prepaid
	overrides cache.Value[overrides]
}

// New returns a Guard that keeps its state in s.
func New(s store.Store, now func() time.Time) *Guard {
	g := &Guard{store: s, ledger: ledger.Ledger{Store: s}}
	g.overrides.Name, g.overrides.MaxAge, g.overrides.Now = "guard overrides", overridesMaxAge, now
	g.overrides.Load = func(ctx context.Context) (overrides, error) {
		r, err := store.Read[overrides](ctx, s, overridesKey)
		return r.Value, err
	}
	return g
}

// Admit judges a text and counts it if it passes. After a Suspicious refusal it may be called again
// with the same ID and CaptchaPassed set. After an error the text must not be sent.
func (g *Guard) Admit(ctx context.Context, rules settings.Guard, req Request) (Decision, error) {
	switch {
	case rules.Mode == settings.GuardOff:
		return Decision{Reason: "off"}, nil
	case rules.Mode == settings.GuardMonitor && req.Charge == ledger.Flagged:
		// In enforce mode there would have been no challenge to resend.
		return Decision{Flagged: true, Reason: "send_flagged", Charge: ledger.Flagged}, nil
	}
	d, err := g.judge(ctx, req)
	if err != nil {
		return Decision{}, err
	}
	if rules.Mode == settings.GuardMonitor && d.Refused {
		d = Decision{Flagged: true, Reason: d.Reason, Charge: req.Charge}
		if req.Charge == "" {
			d.Charge = ledger.Flagged
		}
	}
	return d, nil
}

// Refund uncounts an admitted text that was definitely not sent.
func (g *Guard) Refund(ctx context.Context, d Decision) error {
	return g.ledger.Refund(ctx, d.charged, d.changeID, d.at)
}
