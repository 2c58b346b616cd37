package challenge

import (
	"errors"
	"time"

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
}

// Consume redeems a verified challenge. The same id succeeds again for as long as the item lasts.
func (c *Challenge) Consume(r Rules, id string, want Expectation, now time.Time) error {
	switch {
	case !c.Exists():
		return ErrNotFound
	case c.Used == nil:
		return ErrNotVerified
	case want.Purpose != c.Purpose || want.Subject != c.Subject,
		want.Phone != "" && phone.Identity(want.Phone) != phone.Identity(c.Phone.E164):
		return ErrMismatch
	case c.Consumed != nil && c.Consumed.By == id:
		return nil
	case c.Consumed != nil:
		return ErrAlreadyConsumed
	case !now.Before(c.Used.At.Add(r.ConsumeWindow)):
		return ErrConsumeExpired
	}
	c.Consumed = &Stamp{At: now, By: id}
	return nil
}
