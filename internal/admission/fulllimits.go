package admission

import (
	"sync"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/limit"
)

const (
	// maxRemembered bounds an instance's memory during a flood from many addresses.
	maxRemembered = 10_000
	// earnedRecheck is how long a limit is believed full while right codes can raise it, since
	// another instance may see one at any moment.
	earnedRecheck = time.Second
)

// limitTerms is a client's limit with the settings that it was judged by. A change to those makes it
// another limit, of which nothing is known.
type limitTerms struct {
	key    string
	rate   limit.Rate
	earned int
}

// fullLimits remembers the client limits that an instance has found full.
type fullLimits struct {
	mu    sync.Mutex
	known map[limitTerms]fullLimit
}

type fullLimit struct{ believedUntil, roomAt time.Time }

func (f *fullLimits) remember(terms limitTerms, now time.Time, wait time.Duration) {
	believedFor := wait
	if terms.earned > 0 {
		believedFor = min(wait, earnedRecheck)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.known == nil || len(f.known) >= maxRemembered {
		f.known = map[limitTerms]fullLimit{}
	}
	f.known[terms] = fullLimit{now.Add(believedFor), now.Add(wait)}
}

// wait is the time until the limit has room, or zero if it is not known to be full.
func (f *fullLimits) wait(terms limitTerms, now time.Time) time.Duration {
	f.mu.Lock()
	defer f.mu.Unlock()
	if full := f.known[terms]; now.Before(full.believedUntil) {
		return full.roomAt.Sub(now)
	}
	return 0
}
