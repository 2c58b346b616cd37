// Package guard stops SMS pumping: requests for codes that nobody will type, to numbers that pay
// the requester a share of the fee.
//
// Every message adds one to the debt of each of its scopes: those of its destination (range, prefix, country)
// and of its source (address, network). Every right code repays several, and debt below zero is credit.
// A scope whose debt reaches its limit refuses messages. kind.go has the figures.
//
// A source that has no credit, or is some way into debt, is not refused for that. Its messages are also
// charged to a pool that it shares with others like it. Real users keep that pool paid, so it closes
// only while bots drain it, and then only to those sources.
//
// Each channel has its own scopes and its own known phones, so an attack on one leaves the others open.
package guard

import (
	"cmp"
	"context"
	"time"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/cache"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// Request is about one message. A resend costs as much as a send, so it counts the same.
type Request struct {
	ID      string
	At      time.Time
	Phone   phone.Number
	Channel delivery.Channel
	// Home marks a phone in one of the operator's home countries, which share no scope with any other.
	Home bool
	// PhoneKey is a keyed hash of Phone.
	PhoneKey string
	Source   Source
	// Charge is that of the challenge's last message, if it has had one.
	Charge Charge
	// Vouch, if set, is asked about a message that would be refused on suspicion. True lets it through.
	Vouch func() bool
}

// Decision is the guard's answer for one message.
type Decision struct {
	// Refused is never true in monitor mode.
	Refused bool
	// Flagged marks a message that monitor mode admits and enforce mode would refuse.
	Flagged bool
	// Reason is for the audit log and holds nothing of the number. docs/pumping.md lists the reasons.
	// It is "" for a message that was not judged.
	Reason string
	Charge Charge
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

// Admit judges a message, and counts it if it passes. After an error the message must not be sent. An error or
// a refusal can leave the message counted in some scopes, so every charge is noted in undo.
func (g *Guard) Admit(ctx context.Context, rules settings.Guard, req Request, undo *store.UndoLog) (Decision, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout.Guard)
	defer cancel()
	switch rules.Mode {
	case settings.GuardOff:
		return Decision{}, nil
	case settings.GuardMonitor:
		return g.monitor(ctx, req, undo), nil
	default:
		return g.judge(ctx, req, undo)
	}
}

// monitor keeps the same counts as judge, but refuses nothing.
func (g *Guard) monitor(ctx context.Context, req Request, undo *store.UndoLog) Decision {
	if req.Charge == flagged {
		// In enforce mode there would have been no challenge to resend.
		return Decision{Flagged: true, Reason: "send_flagged", Charge: flagged}
	}
	d, err := g.judge(ctx, req, undo)
	switch {
	case err != nil:
		audit.Warn(ctx, "guard", err)
		return Decision{Charge: newCharge(req, nil)}
	case d.Refused:
		return Decision{Flagged: true, Reason: d.Reason, Charge: cmp.Or(req.Charge, flagged)}
	}
	return d
}
