package admission

import (
	"context"
	"errors"

	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/store"
)

// A send with an idempotency key counts once against its client's sends. Every other request with
// that key counts against a limit for repeats, so none goes uncounted.

// repeats stands in for a route in the key of that limit.
const repeats = "repeat"

// KnownFullForRepeats is KnownFull for a send that may turn out to be a repeat, so both limits must be full.
func (g *Gate) KnownFullForRepeats(ctx context.Context, call *Call, sends ClientLimit) error {
	refusal := g.KnownFull(call, sends)
	if refusal == nil {
		return nil
	}
	l, err := g.FindClient(ctx, repeats, call.Client, false)
	if err != nil || g.KnownFull(call, l) == nil {
		return err
	}
	return refusal
}

// AdmitRepeat counts a send whose challenge another request has begun.
func (g *Gate) AdmitRepeat(ctx context.Context, call *Call) error {
	l, err := g.FindClient(ctx, repeats, call.Client, false)
	if err != nil {
		return err
	}
	if err := g.KnownFull(call, l); err != nil {
		return err
	}
	return g.AdmitClient(ctx, call, l)
}

// AdmitKeyedSend counts a send for the named challenge, which nobody has been seen to begin. If the
// client's limit already holds a send for it, one that overlaps this or was refused, it is a repeat.
func (g *Gate) AdmitKeyedSend(ctx context.Context, call *Call, sends ClientLimit, challenge string) error {
	key, err := g.keys.Current(ctx)
	if err != nil {
		return err
	}
	// A limit keeps only a short digest of the id. Without the hashing key, a client could search for
	// many idempotency keys that share one.
	receipt, err := g.spendClient(ctx, call, sends, store.ChangeID(key.Digest(challenge)))
	if receipt.Repeat {
		return g.AdmitRepeat(ctx, call)
	}
	if _, full := errors.AsType[limit.ExceededError](err); full {
		// Counting the refusals is what lets KnownFullForRepeats end a flood. This one stands either way.
		_ = g.AdmitRepeat(ctx, call)
	}
	return err
}
