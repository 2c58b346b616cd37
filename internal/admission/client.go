package admission

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Limit names one of a client's limits.
type Limit string

// The limits. Each public route has the one of its name.
const (
	Sends    Limit = "send"
	Resends  Limit = "resend"
	Verifies Limit = "verify"
	Looks    Limit = "challenge"
	// repeats is for the requests with an idempotency key after the first, which alone counts as a send.
	repeats Limit = "repeat"
	// rightCodes is no limit, but is counted like one.
	rightCodes Limit = "earned"
)

const (
	// earnedFor is how long a right code raises its client's limits.
	earnedFor = time.Hour
	// typingTime is how much of a code's lifetime a client must have left for verifying it.
	typingTime = 30 * time.Second
)

func (l Limit) rate(s *settings.Settings) limit.Rate {
	switch t := &s.Throttles; l {
	case Sends:
		return t.Send
	case Resends:
		return t.Resend
	case Verifies:
		return t.Verify
	default:
		// A repeat is only a look at its challenge.
		return t.Challenge
	}
}

// Use says how a request counts.
type Use struct {
	Limit Limit
	// Key is set for a send that may be repeated, and is the same for all of its repeats.
	Key string
	// Repeat means that another request is known to have made that send.
	Repeat bool
}

// CountClient counts a request against its client's limit, or gives a limit.ExceededError.
func (g *Gate) CountClient(ctx context.Context, call *Call, use Use) error {
	if !call.hasClient() {
		return nil
	}
	key, err := g.keys.Current(ctx)
	if err != nil {
		return err
	}
	id, repeat := call.ID, use.Repeat
	if use.Key != "" {
		// A limit keeps only a short digest of the id. Without the hashing key, a client could search for
		// many idempotency keys that share one.
		id = key.Digest(use.Key)
	}
	if !repeat {
		// The limit may already hold this send: one that overlaps this request, or was refused.
		repeat, err = g.spend(ctx, call, key, use.Limit, id)
	}
	if repeat && use.Key != "" {
		_, err = g.spend(ctx, call, key, repeats, call.ID)
	}
	if exceeded, full := errors.AsType[limit.ExceededError](err); full && !exceeded.Contended {
		g.floods.note(call, use, exceeded.RetryAfter)
	}
	return err
}

func (g *Gate) spend(ctx context.Context, call *Call, key keyring.Key, l Limit, id string) (repeat bool, err error) {
	repeat, err = g.limiter.Spend(ctx, l.key(key, call.Client), id, l.rate(call.Settings))
	if _, full := errors.AsType[limit.ExceededError](err); !full || call.Settings.Throttles.EarnedPerVerification == 0 {
		return repeat, err
	}
	// Only now is it worth reading what the client has earned.
	raised, err := g.earnedRate(ctx, call, key, l)
	if err != nil {
		return false, err
	}
	return g.limiter.Spend(ctx, l.key(key, call.Client), id, raised)
}

// earnedRate is a limit's rate, raised for each of the client's recent right codes.
func (g *Gate) earnedRate(ctx context.Context, call *Call, key keyring.Key, l Limit) (limit.Rate, error) {
	codes, err := store.Read[limit.Window](ctx, g.store, rightCodes.key(key, call.Client))
	rate := l.rate(call.Settings)
	rate.Count += call.Settings.Throttles.EarnedPerVerification * codes.Value.Used(call.Now, earnedFor)
	return rate, err
}

// checkCanVerify refuses a message whose code would expire before the client's limit on verify has room.
func (g *Gate) checkCanVerify(ctx context.Context, call *Call, key keyring.Key) error {
	if !call.hasClient() {
		return nil
	}
	verifies, err := store.Read[limit.Window](ctx, g.store, Verifies.key(key, call.Client))
	if err != nil {
		return err
	}
	lifetime := call.Settings.Rules.TTL
	latest := lifetime - min(typingTime, lifetime/2)
	wait := verifies.Value.Wait(call.Now, []limit.Rate{Verifies.rate(call.Settings)})
	if wait > latest && call.Settings.Throttles.EarnedPerVerification > 0 {
		raised, err := g.earnedRate(ctx, call, key, Verifies)
		if err != nil {
			return err
		}
		wait = verifies.Value.Wait(call.Now, []limit.Rate{raised})
	}
	if wait > latest {
		return fmt.Errorf("the client could not verify a code in time: %w", limit.ExceededError{RetryAfter: wait})
	}
	return nil
}
