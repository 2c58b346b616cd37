package guard

import (
	"context"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

const (
	// overridesKey is outside "guard#", so the functions' roles can read it but not write it.
	overridesKey = "operator#guard"
	// overridesMaxAge is how long an instance may act on overrides that have since changed.
	overridesMaxAge = 25 * time.Second
)

// State is how a scope is treated.
type State string

const (
	// Blocked is an operator's order to refuse every text, known phones and captchas included.
	Blocked State = "blocked"
	// Allowed is an operator's order to refuse none.
	Allowed State = "allowed"
	// Restricted is the guard's own finding that too few texts are verified.
	Restricted State = "restricted"
)

// overrides maps Blocked and Allowed to their scopes, and each of those to its end in epoch seconds.
type overrides map[State]map[string]int64

// match returns the override of the longest prefix that has one, else the country's, else "".
func (o overrides) match(t Request) State {
	for end := len(t.Phone); end > 1; end-- {
		if state := o.at(t.Phone[:end], t.At); state != "" {
			return state
		}
	}
	return o.at(t.Country, t.At)
}

func (o overrides) at(name string, now time.Time) State {
	for state, ends := range o {
		if now.Unix() < ends[name] {
			return state
		}
	}
	return ""
}

type cachedOverrides struct {
	overrides
	read time.Time
}

func (g *Guard) overrideFor(ctx context.Context, t Request) (State, error) {
	cached := g.overrides.Load()
	if cached == nil || t.At.Sub(cached.read).Abs() >= overridesMaxAge {
		r, err := store.Read[overrides](ctx, g.store, overridesKey)
		if err != nil {
			return "", err
		}
		cached = &cachedOverrides{r.Value, t.At}
		g.overrides.Store(cached)
	}
	return cached.match(t), nil
}
