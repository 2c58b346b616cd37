package ledger

import (
	"math"
	"time"
)

// A balance is one scope's state. The two counters only ever take atomic additions. Whatever time
// does to the debt is kept beside them, in a document that seldom changes.
type balance struct {
	sent, repaid int64

	// Forgiven is the debt that has leaked away, less the credit that has faded or passed the cap.
	Forgiven int64 `json:"forgiven"`
	// Settled is the time up to which Forgiven is reckoned, and Refused is about when a request was
	// last refused while the debt stood at the kind's heldAt or more. Both are in epoch seconds.
	Settled int64 `json:"settled"`
	Refused int64 `json:"refused,omitempty"`
}

// Debt is the number of texts that nothing has paid for. Below zero it is credit.
func (b balance) Debt() int64 { return b.sent - b.repaid - b.Forgiven }

// Credit is the debt below zero.
func (b balance) Credit() int64 { return max(0, -b.Debt()) }

// sentAtDebt is the value that the sent counter has when the debt is this much.
func (b balance) sentAtDebt(debt int64) int64 { return debt + b.repaid + b.Forgiven }

// settled brings a balance up to now. Requests race to store each change, so it moves in
// steps of the kind's leakEvery, and lets credit run a quarter over the cap before cutting it back.
func (b balance) settled(k *Kind, now time.Time) balance {
	if b == (balance{}) {
		// A refusal then writes nothing for a scope that has never had a text.
		return b
	}
	if b.Settled == 0 {
		// Without a document the age is unknown, so debt is taken to be new and credit a day old.
		b.Settled = now.Unix()
		if b.Credit() > 0 {
			b.Settled = now.Add(-day).Unix()
		}
	}
	if b.Credit() > k.MaxCredit+k.MaxCredit/4 {
		b.Forgiven -= b.Credit() - k.MaxCredit
	}
	steps := now.Sub(time.Unix(b.Settled, 0)) / k.leakEvery
	if steps <= 0 {
		return b
	}
	elapsed := steps * k.leakEvery
	b.Settled += int64(elapsed.Seconds())
	// A step often fades less than one text. Rounding by a fraction that is spread evenly over the steps
	// keeps the half-life true, and every instance rounds alike.
	_, rounding := math.Modf(float64(b.Settled) / k.leakEvery.Seconds() * math.Phi)
	b.Forgiven -= int64(float64(b.Credit())*(1-math.Exp2(-float64(elapsed)/float64(k.halfLife))) + rounding)
	floor := int64(0)
	if now.Sub(time.Unix(b.Refused, 0)) < k.holdFor {
		floor = k.heldAt
	}
	b.Forgiven += max(0, min(int64(steps), b.Debt()-floor))
	return b
}

// refused notes a refusal, where that holds the debt up. A flood writes this four times per holdFor.
func (b balance) refused(k *Kind, now time.Time) balance {
	if k.heldAt > 0 && b.Debt() >= k.heldAt && now.Sub(time.Unix(b.Refused, 0)) >= k.holdFor/4 {
		b.Refused = now.Unix()
	}
	return b
}
