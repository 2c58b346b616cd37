package guard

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
	// AsOf is the time up to which Forgiven is reckoned, and Refused is about when a request was
	// last refused while the debt stood at the kind's heldAt or more. Both are in epoch seconds.
	AsOf    int64 `json:"settled"`
	Refused int64 `json:"refused,omitempty"`
}

// debt is the number of messages that nothing has paid for. Below zero it is credit.
func (b balance) debt() int64 { return b.sent - b.repaid - b.Forgiven }

// credit is the debt below zero.
func (b balance) credit() int64 { return max(0, -b.debt()) }

// sentAtDebt is the value that the sent counter has when the debt is this much.
func (b balance) sentAtDebt(debt int64) int64 { return debt + b.repaid + b.Forgiven }

// at is the balance as of now. Requests race to store each change, so it moves in
// steps of the kind's leakEvery, and lets credit run a quarter over the cap before cutting it back.
func (b balance) at(k *kind, now time.Time) balance {
	if b == (balance{}) {
		// A refusal then writes nothing for a scope that has never had a message.
		return b
	}
	if b.AsOf == 0 {
		// Without a document the age is unknown, so debt is taken to be new and credit a day old.
		b.AsOf = now.Unix()
		if b.credit() > 0 {
			b.AsOf = now.Add(-day).Unix()
		}
	}
	if b.credit() > k.maxCredit+k.maxCredit/4 {
		b.Forgiven -= b.credit() - k.maxCredit
	}
	steps := now.Sub(time.Unix(b.AsOf, 0)) / k.leakEvery
	if steps <= 0 {
		return b
	}
	elapsed := steps * k.leakEvery
	b.AsOf += int64(elapsed.Seconds())
	// A step often fades less than one message. Rounding by a fraction that is spread evenly over the steps
	// keeps the half-life true, and every instance rounds alike.
	_, rounding := math.Modf(float64(b.AsOf) / k.leakEvery.Seconds() * math.Phi)
	b.Forgiven -= int64(float64(b.credit())*(1-math.Exp2(-float64(elapsed)/float64(k.halfLife))) + rounding)
	floor := int64(0)
	if now.Sub(time.Unix(b.Refused, 0)) < k.holdFor {
		floor = k.heldAt
	}
	b.Forgiven += max(0, min(int64(steps), b.debt()-floor))
	return b
}

// refused notes a refusal, where that holds the debt up. A flood writes this four times per holdFor.
func (b balance) refused(k *kind, now time.Time) balance {
	if k.heldAt > 0 && b.debt() >= k.heldAt && now.Sub(time.Unix(b.Refused, 0)) >= k.holdFor/4 {
		b.Refused = now.Unix()
	}
	return b
}
