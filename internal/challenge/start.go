package challenge

import (
	"errors"
	"time"

	"github.com/phone-otp/phone-otp/internal/timeout"
)

// Why a request may not make a challenge's first text.
var (
	// ErrStarted means that the text has gone, or may have.
	ErrStarted = errors.New("the challenge has had its first text")
	// ErrStarting means that another request is at work on it, and may yet fail.
	ErrStarting = errors.New("another request is making the challenge's first text")
)

// A send with an idempotency key may run many times at once on one challenge. It goes BeginStart,
// StoreFirstCode, the text, then FinishStart or AbortStart. Meanwhile Starting names the one request
// that may text.

// Started reports whether the first text has gone or may have. A request that stored its code and
// was not heard from again may have texted it.
func (c *Challenge) Started(now time.Time) bool {
	return c.Exists() && (c.Starting == nil || !now.Before(c.Starting.At.Add(timeout.FirstText)))
}

// Begun reports whether some request has made the first text, or is at work on it.
func (c *Challenge) Begun(now time.Time) bool { return c.Exists() || c.stillStarting(now) }

func (c *Challenge) stillStarting(now time.Time) bool {
	return c.Starting != nil && now.Before(c.Starting.At.Add(timeout.Lease))
}

// BeginStart shuts out the other requests. It takes the place of the one named stalled, if that has
// not stored a code: StoreFirstCode will then refuse it, so it can no longer text.
func (c *Challenge) BeginStart(id, stalled string, now time.Time) error {
	switch {
	case c.starting(id):
		return nil
	case c.Started(now):
		return ErrStarted
	case c.Exists(), c.stillStarting(now) && c.Starting.By != stalled:
		return ErrStarting
	}
	c.Starting = &Stamp{At: now, By: id}
	return nil
}

// StoreFirstCode makes the challenge exist as fresh, before its code is texted.
func (c *Challenge) StoreFirstCode(id string, fresh Challenge) error {
	if !c.starting(id) {
		return ErrStarting
	}
	if !c.Exists() {
		fresh.Starting = c.Starting
		*c = fresh
	}
	return nil
}

// FinishStart records the providers' answers to the first send, with or without a key, in place of any
// that was presumed. A resend may already have recorded its own, which then stand.
func (c *Challenge) FinishStart(deliveries []Delivery) {
	c.Starting = nil
	if len(c.Deliveries) == 1 && c.Deliveries[0].Presumed() {
		c.Deliveries = nil
	}
	if len(c.Deliveries) == 0 {
		c.addDeliveries(deliveries)
	}
}

// AbortStart withdraws the challenge after a text that definitely did not go, so that a repeat can try
// again. Whoever holds the key can work out the id, so it reports whether the code met a guess.
//
// The request is also known by its code, since the first release drops Starting when it counts a guess.
func (c *Challenge) AbortStart(id string, code Code) (guessedAt bool) {
	if !c.starting(id) && (!c.Exists() || c.Code.Hash != code.Hash) {
		return false
	}
	guessedAt = len(c.Guesses) > 0 || c.Used != nil
	if c.Used == nil {
		*c = Challenge{}
	}
	c.Starting = nil
	return guessedAt
}

func (c *Challenge) starting(id string) bool { return c.Starting != nil && c.Starting.By == id }
