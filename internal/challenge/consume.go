package challenge

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// Why a challenge cannot be consumed.
var (
	ErrNotVerified     = errors.New("challenge not verified")
	ErrMismatch        = errors.New("challenge is for something else")
	ErrAlreadyConsumed = errors.New("challenge already consumed")
	ErrConsumeExpired  = errors.New("consume window over")
)

// Expectation is what a backend believes that a challenge proves.
type Expectation struct {
	Purpose Purpose
	// Phone is an E.164 number, or empty to take whichever was verified.
	Phone   string
	Subject string
	// Channels, if set, holds those that are proof enough.
	Channels []delivery.Channel
}

// ConsumeBy is the end of a verified challenge's consume window.
func (c *Challenge) ConsumeBy(r Rules) time.Time { return c.Used.At.Add(r.ConsumeWindow) }

// Consume redeems a verified challenge. The same request succeeds again for as long as the item lasts, and
// so does any with the same key, which is the digest of a backend's idempotency key, or "".
func (c *Challenge) Consume(r Rules, id, key string, want Expectation, now time.Time) error {
	switch {
	case !c.Exists():
		return ErrNotFound
	case c.Used == nil:
		return ErrNotVerified
	case want.Purpose != c.Purpose || want.Subject != c.Subject,
		want.Channels != nil && !slices.Contains(want.Channels, c.ProvedBy),
		want.Phone != "" && phone.Identity(want.Phone) != phone.Identity(c.Phone.E164):
		return ErrMismatch
	case c.Consumed != nil && c.Consumed.By == cmp.Or(key, id):
		return nil
	case c.Consumed != nil:
		return ErrAlreadyConsumed
	case !now.Before(c.ConsumeBy(r)):
		return ErrConsumeExpired
	}
	c.Consumed, c.ConsumedIn = &Stamp{At: now, By: cmp.Or(key, id)}, id
	return nil
}

// ConsumedByAnother reports whether this request's Consume only repeated an earlier one's.
func (c *Challenge) ConsumedByAnother(id string) bool { return c.ConsumedIn != id }
