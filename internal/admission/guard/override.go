package guard

import (
	"time"

	"github.com/phone-otp/phone-otp/internal/phone"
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
	// Blocked is an operator's order to refuse every message, known phones and captchas included.
	Blocked State = "blocked"
	// Allowed is an operator's order to refuse none.
	Allowed State = "allowed"
	// Restricted is the guard's own finding that too few messages are verified.
	Restricted State = "restricted"
)

// overrides maps Blocked and Allowed to their scopes, and each of those to its end in epoch seconds.
type overrides map[State]map[string]int64

// match returns the override of the longest prefix that has one, in any spelling, else the country's,
// else "".
func (o overrides) match(req Request) State {
	if len(o) == 0 {
		return ""
	}
	number := phone.Identity(req.Phone.E164)
	for end := len(number); end > 1; end-- {
		for _, prefix := range phone.Spellings(number[:end]) {
			if state := o.at(prefix, req.At); state != "" {
				return state
			}
		}
	}
	return o.at(req.Phone.Country, req.At)
}

func (o overrides) at(name string, now time.Time) State {
	for state, ends := range o {
		if now.Unix() < ends[name] {
			return state
		}
	}
	return ""
}
