package admission

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// The public routes, each of which has a limit per client.
const (
	SendRoute      = "send"
	ResendRoute    = "resend"
	VerifyRoute    = "verify"
	ChallengeRoute = "challenge"
)

const (
	// rightCodes stands in for a route in the key of the window that holds a client's right codes.
	rightCodes = "earned"
	// earnedFor is how long a right code raises its client's limits.
	earnedFor = time.Hour
	// typingTime is how much of a code's lifetime a client must have left for verifying it.
	typingTime = 30 * time.Second
)

// ClientLimit is one client's use of one route. The zero value is no limit.
type ClientLimit struct {
	route  string
	window store.Record[limit.Window]
	// ttl is the lifetime that CountIfNew gave the window's item, or zero.
	ttl time.Duration
}

// FindClient names a client's limit on a route. Most clients are new, so unless read is set it
// supposes that the table has none yet, and a wrong guess costs AdmitClient one more round trip.
func (g *Gate) FindClient(ctx context.Context, route string, client netip.Addr, read bool) (ClientLimit, error) {
	key, err := g.keys.Current(ctx)
	if err != nil {
		return ClientLimit{}, err
	}
	window := store.Absent[limit.Window](clientKey(key, route, client))
	if read {
		if window, err = store.Read[limit.Window](ctx, g.store, window.Key); err != nil {
			return ClientLimit{}, err
		}
	}
	return ClientLimit{route: route, window: window}, nil
}

// CountIfNew is FindClient for a request that is waiting for the settings, and has only the last
// ones. Any limit has room for a client's first request, so that one is counted at once, which spares
// AdmitClient its round trip.
func (g *Gate) CountIfNew(ctx context.Context, call *Call, route string, last *settings.Settings) (ClientLimit, error) {
	l, err := g.FindClient(ctx, route, call.Client, false)
	if err != nil {
		return ClientLimit{}, err
	}
	l.ttl = baseRate(last, route).Per
	l.window, err = g.limiter.SpendFirst(ctx, l.window.Key, call.ID, l.ttl)
	return l, err
}

// FindNamedClient is FindClient for the user that a backend names, if it names one.
func (g *Gate) FindNamedClient(ctx context.Context, call *Call, route string) (ClientLimit, error) {
	if !call.HasClient() {
		return ClientLimit{}, nil
	}
	return g.FindClient(ctx, route, call.Client, false)
}

// KnownFull gives a limit.ExceededError if this instance has already found the limit full, and
// nothing can have made room since. It makes no store call, so a flood costs none.
func (g *Gate) KnownFull(call *Call, l ClientLimit) error {
	if wait := g.full.wait(l.terms(call), call.Now); wait > 0 {
		return limit.ExceededError{RetryAfter: wait}
	}
	return nil
}

// AdmitClient counts a request against its client's limit, or gives a limit.ExceededError.
func (g *Gate) AdmitClient(ctx context.Context, call *Call, l ClientLimit) error {
	charge, err := g.spendClient(ctx, call, l, call.ID)
	// CountIfNew has counted the request, by settings whose span has since turned out longer.
	if span := baseRate(call.Settings, l.route).Per; charge.Repeat && l.ttl > 0 && span > l.ttl {
		return g.limiter.ExtendTTL(ctx, l.window, span)
	}
	return err
}

func (g *Gate) spendClient(ctx context.Context, call *Call, l ClientLimit, id store.ChangeID) (limit.Charge, error) {
	if l.route == "" {
		return limit.Charge{}, nil
	}
	terms := l.terms(call)
	charge, err := g.limiter.Spend(ctx, l.window, id, terms.rate)
	if _, full := errors.AsType[limit.ExceededError](err); full && terms.earned > 0 {
		// Only now is it worth reading what the client has earned.
		var raised limit.Rate
		if raised, err = g.earnedRate(ctx, call, l.route); err == nil {
			charge, err = g.limiter.Spend(ctx, l.window, id, raised)
		}
	}
	if exceeded, full := errors.AsType[limit.ExceededError](err); full && !exceeded.Contended {
		g.full.remember(terms, call.Now, exceeded.RetryAfter)
	}
	return charge, err
}

func (l ClientLimit) terms(call *Call) limitTerms {
	return limitTerms{l.window.Key, baseRate(call.Settings, l.route), call.Settings.Throttles.EarnedPerVerification}
}

func baseRate(s *settings.Settings, route string) limit.Rate {
	switch t := &s.Throttles; route {
	case SendRoute:
		return t.Send
	case ResendRoute:
		return t.Resend
	case VerifyRoute:
		return t.Verify
	default:
		// A repeated send is only a look at its challenge, so it has the same rate.
		return t.Challenge
	}
}

// earnedRate is a route's limit, raised for each of the client's recent right codes.
func (g *Gate) earnedRate(ctx context.Context, call *Call, route string) (limit.Rate, error) {
	codes, err := g.FindClient(ctx, rightCodes, call.Client, true)
	if err != nil {
		return limit.Rate{}, err
	}
	rate := baseRate(call.Settings, route)
	rate.Count += call.Settings.Throttles.EarnedPerVerification * codes.window.Value.Used(call.Now, earnedFor)
	return rate, nil
}

// earn notes a right code, which raises its client's limits.
func (g *Gate) earn(ctx context.Context, call *Call) error {
	if call.Settings.Throttles.EarnedPerVerification == 0 || !call.HasClient() {
		return nil
	}
	codes, err := g.FindClient(ctx, rightCodes, call.Client, false)
	if err == nil {
		_, err = g.limiter.Spend(ctx, codes.window, call.ID, limit.Rate{Count: math.MaxInt, Per: earnedFor})
	}
	return err
}

// CheckCanVerify refuses a text whose code would expire before the client's limit on verify has room.
func (g *Gate) CheckCanVerify(ctx context.Context, call *Call) error {
	if !call.HasClient() {
		return nil
	}
	verifies, err := g.FindClient(ctx, VerifyRoute, call.Client, true)
	if err != nil {
		return err
	}
	lifetime := call.Settings.Rules.TTL
	latest := lifetime - min(typingTime, lifetime/2)
	wait := verifies.window.Value.Wait(call.Now, []limit.Rate{baseRate(call.Settings, VerifyRoute)})
	if wait > latest && call.Settings.Throttles.EarnedPerVerification > 0 {
		raised, err := g.earnedRate(ctx, call, VerifyRoute)
		if err != nil {
			return err
		}
		wait = verifies.window.Value.Wait(call.Now, []limit.Rate{raised})
	}
	if wait > latest {
		return fmt.Errorf("the client could not verify a code in time: %w", limit.ExceededError{RetryAfter: wait})
	}
	return nil
}
