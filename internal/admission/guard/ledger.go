package guard

import (
	"cmp"
	"math"
	"time"
)

// A ledger is one scope's state. The two counters only ever take atomic additions; whatever time
// does to the debt is kept beside them, in a document that seldom changes.
type ledger struct {
	level          *level
	sent, verified int64

	// Forgiven is the debt written off so far, less the credit that has faded.
	Forgiven float64 `json:"forgiven"`
	// Faded is when fading was last applied, in epoch seconds.
	Faded int64 `json:"faded"`
	// Strikes counts the restrictions since the debt was last paid off.
	Strikes int `json:"strikes,omitempty"`
	// Until is when the running restriction ends, in epoch seconds, or 0.
	Until int64 `json:"until,omitempty"`
}

// debt is the number of texts that nothing has paid for. Below zero it is credit.
func (l ledger) debt() float64 { return float64(l.sent-l.level.repayment*l.verified) - l.Forgiven }

// ceiling is the value of sent at which the scope is full. The small term absorbs rounding error.
func (l ledger) ceiling() int64 {
	return l.level.repayment*l.verified + int64(math.Floor(l.level.threshold+l.Forgiven+1e-3))
}

// full reports whether the scope refuses texts. A right code makes room at once, even during a
// restriction, so a burst of real users is held only until its first codes are typed.
func (l ledger) full() bool { return l.sent >= l.ceiling() }

// unproven reports whether a country's texts also count against the shared scope. One with a strike
// is left to its own restrictions, so that an attack on it neither spreads to the others nor, by
// filling the shared scope, keeps its users from paying off the debt.
func (l ledger) unproven() bool { return l.debt() >= 0 && l.Strikes == 0 }

// settled brings a ledger up to now: it ends a restriction that has run its term, fades the debt or
// credit, and starts a restriction if the scope is full. Nothing fades during a restriction.
func (l ledger) settled(now time.Time) ledger {
	v := l.level
	if l == (ledger{level: v}) {
		// Most ranges only ever see one text, and this spares them a document.
		return l
	}
	if l.Faded == 0 {
		// Without a document the age is unknown, so debt is taken to be new and credit old.
		l.Faded = now.Unix()
		if l.debt() < 0 {
			l.Faded = now.Add(-day).Unix()
		}
	}
	if l.Until != 0 && now.Unix() >= l.Until {
		l.Forgiven += max(0, l.debt()-(v.threshold-v.trial))
		l.Faded, l.Until = l.Until, 0
	}
	if l.Until == 0 {
		l = l.faded(now)
	}
	if l.debt() < 1 {
		l.Strikes, l.Until = 0, 0
	}
	if l.Until == 0 && l.full() {
		l.Until = now.Add(v.terms[min(l.Strikes, len(v.terms)-1)]).Unix()
		l.Strikes++
	}
	return l
}

// faded shrinks the debt or credit by its age. It goes in steps, because each one costs a write.
func (l ledger) faded(now time.Time) ledger {
	halfLife := l.level.halfLife
	if l.debt() < 0 {
		halfLife = cmp.Or(l.level.creditHalfLife, halfLife)
	}
	if age := now.Sub(time.Unix(l.Faded, 0)); age >= halfLife/8 {
		l.Forgiven += l.debt() * (1 - math.Exp2(-float64(age)/float64(halfLife)))
		l.Faded = now.Unix()
	}
	return l
}
