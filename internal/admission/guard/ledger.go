package guard

import (
	"math"
	"time"
)

// A ledger is one scope's state. The two counters only ever take atomic additions. Whatever time
// does to the debt is kept beside them, in a document that seldom changes.
type ledger struct {
	sent, repaid int64

	// Forgiven is the debt that has leaked away, less the credit that has faded or passed the cap.
	Forgiven int64 `json:"forgiven"`
	// Settled is the time up to which Forgiven is reckoned, and Refused is about when a request was
	// last refused while the debt stood at the kind's heldAt or more. Both are in epoch seconds.
	Settled int64 `json:"settled"`
	Refused int64 `json:"refused,omitempty"`
}

// debt is the number of texts that nothing has paid for. Below zero it is credit.
func (l ledger) debt() int64 { return l.sent - l.repaid - l.Forgiven }

func (l ledger) credit() int64 { return max(0, -l.debt()) }

// sentAtDebt is the value that the sent counter has when the debt is this much.
func (l ledger) sentAtDebt(debt int64) int64 { return debt + l.repaid + l.Forgiven }

// settled brings a ledger up to now. Each change to the document costs a write, so it moves in
// steps of the kind's leakEvery, and lets credit run a quarter over the cap before cutting it back.
func (l ledger) settled(k *kind, now time.Time) ledger {
	if l == (ledger{}) {
		// Most scopes only ever see one text, and this spares them a document.
		return l
	}
	if l.Settled == 0 {
		// Without a document the age is unknown, so debt is taken to be new and credit a day old.
		l.Settled = now.Unix()
		if l.credit() > 0 {
			l.Settled = now.Add(-day).Unix()
		}
	}
	if l.credit() > k.maxCredit+k.maxCredit/4 {
		l.Forgiven -= l.credit() - k.maxCredit
	}
	steps := now.Sub(time.Unix(l.Settled, 0)) / k.leakEvery
	if steps <= 0 {
		return l
	}
	elapsed := steps * k.leakEvery
	l.Settled += int64(elapsed.Seconds())
	// A step often fades less than one text. Rounding by a fraction that is spread evenly over the steps
	// keeps the half-life true, and every instance rounds alike.
	_, rounding := math.Modf(float64(l.Settled) / k.leakEvery.Seconds() * math.Phi)
	l.Forgiven -= int64(float64(l.credit())*(1-math.Exp2(-float64(elapsed)/float64(k.halfLife))) + rounding)
	floor := int64(0)
	if now.Sub(time.Unix(l.Refused, 0)) < k.holdFor {
		floor = k.heldAt
	}
	l.Forgiven += max(0, min(int64(steps), l.debt()-floor))
	return l
}

// refused notes a refusal, where that holds the debt up. A flood writes this four times per holdFor.
func (l ledger) refused(k *kind, now time.Time) ledger {
	if k.heldAt > 0 && l.debt() >= k.heldAt && now.Sub(time.Unix(l.Refused, 0)) >= k.holdFor/4 {
		l.Refused = now.Unix()
	}
	return l
}
