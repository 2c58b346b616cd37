package admission

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/store"
)

// A send with an idempotency key counts once against its client's sends. Every other request with
// that key counts against a limit for repeats.

// repeats stands in for a route in the key of that limit.
const repeats = "repeat"

// Only the table can say which of the two a keyed send is, so a full limit does not spare the read.
// floodRate is how many of a client's keyed sends an instance throttles before it stops reading.
var floodRate = []limit.Rate{{Count: 20, Per: time.Minute}}

// floods holds the keyed sends that an instance has lately throttled, by the key of their client's limit.
type floods struct {
	mu        sync.Mutex
	throttled map[string]limit.Window
}

// KnownFlood is KnownFull for a keyed send.
func (g *Gate) KnownFlood(call *Call, sends ClientLimit) error {
	g.floods.mu.Lock()
	defer g.floods.mu.Unlock()
	if wait := g.floods.throttled[sends.window.Key].Wait(call.Now, floodRate); wait > 0 {
		return limit.ExceededError{RetryAfter: wait}
	}
	return nil
}

func (f *floods) note(call *Call, sends ClientLimit) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.throttled == nil || len(f.throttled) >= maxRemembered {
		f.throttled = map[string]limit.Window{}
	}
	window := f.throttled[sends.window.Key]
	_, _ = window.Admit(string(call.ID), call.Now, floodRate) // One that is full needs no more.
	f.throttled[sends.window.Key] = window
}

// AdmitKeyed counts a keyed send for the named challenge. It is a repeat if another request has begun
// that challenge, or if the client's limit already holds a send for it: one that overlaps this, or was refused.
func (g *Gate) AdmitKeyed(ctx context.Context, call *Call, sends ClientLimit, challenge string, begun bool) (err error) {
	repeat := begun
	if !begun {
		repeat, err = g.spendKeyed(ctx, call, sends, challenge)
	}
	if repeat {
		err = g.spendRepeat(ctx, call)
	}
	if _, throttled := errors.AsType[limit.ExceededError](err); throttled {
		g.floods.note(call, sends)
	}
	return err
}

func (g *Gate) spendKeyed(ctx context.Context, call *Call, sends ClientLimit, challenge string) (repeat bool, err error) {
	key, err := g.keys.Current(ctx)
	if err != nil {
		return false, err
	}
	// A limit keeps only a short digest of the id. Without the hashing key, a client could search for
	// many idempotency keys that share one.
	charge, err := g.spendClient(ctx, call, sends, store.ChangeID(key.Digest(challenge)))
	return charge.Repeat, err
}

func (g *Gate) spendRepeat(ctx context.Context, call *Call) error {
	l, err := g.FindNamedClient(ctx, call, repeats)
	if err != nil {
		return err
	}
	if err := g.KnownFull(call, l); err != nil {
		return err
	}
	return g.AdmitClient(ctx, call, l)
}
