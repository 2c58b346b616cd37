package admission

import (
	"net/netip"
	"sync"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/settings"
)

const (
	// maxFloods bounds an instance's memory during a flood from many addresses.
	maxFloods = 10_000
	// A full limit does not refuse a repeat, and only the table can say whether a send with a key is one.
	// So those are a flood only after keyedRefusals, and are looked into again after keyedRecheck.
	keyedRefusals = 20
	keyedRecheck  = time.Minute
	// earnedRecheck applies to the others while right codes can raise a limit, which may happen at any moment.
	earnedRecheck = time.Second
)

// floods remembers whom an instance has throttled, so that it can refuse them again with no store call.
type floods struct {
	mu    sync.Mutex
	known map[floodKey]flood
}

// floodKey includes the settings, because a change to those may make room.
type floodKey struct {
	client    netip.Addr
	limit     Limit
	keyed     bool
	throttles settings.Throttles
}

type flood struct {
	refusals          int
	recheckAt, roomAt time.Time
}

func floodKeyOf(call *Call, use Use) floodKey {
	return floodKey{Subscriber(call.Client), use.Limit, use.Key != "", call.Settings.Throttles}
}

// note counts a refusal by a limit that has room after wait.
func (f *floods) note(call *Call, use Use, wait time.Duration) {
	key, recheck := floodKeyOf(call, use), wait
	if key.keyed {
		recheck = min(wait, keyedRecheck)
	} else if key.throttles.EarnedPerVerification > 0 {
		recheck = min(wait, earnedRecheck)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.known == nil || len(f.known) >= maxFloods {
		f.known = map[floodKey]flood{}
	}
	known := f.known[key]
	if !call.Now.Before(known.recheckAt) {
		known = flood{recheckAt: call.Now.Add(recheck)}
	}
	f.known[key] = flood{known.refusals + 1, known.recheckAt, call.Now.Add(wait)}
}

// RefuseFlood gives a limit.ExceededError if this instance already knows that CountClient would.
func (g *Gate) RefuseFlood(call *Call, use Use) error {
	key := floodKeyOf(call, use)
	g.floods.mu.Lock()
	defer g.floods.mu.Unlock()
	known := g.floods.known[key]
	if !call.hasClient() || !call.Now.Before(known.recheckAt) || !call.Now.Before(known.roomAt) || key.keyed && known.refusals < keyedRefusals {
		return nil
	}
	return limit.ExceededError{RetryAfter: known.roomAt.Sub(call.Now)}
}
