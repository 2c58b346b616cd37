package challenge

import (
	"errors"
	"time"

	"github.com/phone-otp/phone-otp/internal/timeout"
)

// Why a resend is refused.
var (
	ErrNotResendable = errors.New("challenge unknown, used or expired")
	ErrResendCap     = errors.New("no resends left")
)

// CooldownError is a resend that came too soon.
type CooldownError struct{ RetryAfter time.Duration }

func (CooldownError) Error() string { return "resend cooldown" }

// Resend is a resend under way. It goes Begin, Offer, the text, then Finish or Abort.
//
// Between Offer and the end nobody knows whether the text went, so both codes work, and a guess
// counts against both. That state is safe to be left in by an outage. New guesses come only with
// Finish. If they came with Offer, a caller could spend them while a text was being refused, get the
// phone's limit refunded, and so guess without end.
type Resend struct {
	Began Stamp `json:"began"`
	Code  *Code `json:"code,omitempty"`
	// Spent is how many of the challenge's guesses came before Code.
	Spent int `json:"spent,omitempty"`
}

// ResendAvailableAt says when the cooldown ends, or false if no resend can succeed.
func (c *Challenge) ResendAvailableAt(r Rules) (time.Time, bool) {
	at := c.Current().SentAt.Add(r.ResendCooldown)
	return at, c.Used == nil && !c.resendsSpent(r) && at.Before(c.Current().ExpiresAt)
}

// resendsSpent also covers a challenge whose new code could never be tried.
func (c *Challenge) resendsSpent(r Rules) bool {
	resends := c.Resends
	if c.offered() != nil {
		resends++
	}
	return resends >= r.MaxResends || !r.ResendResetsAttempts && c.AttemptsRemaining(r) == 0
}

// BeginResend shuts out other resends, so that only one of a crowd goes on to spend anything.
func (c *Challenge) BeginResend(r Rules, id string, now time.Time) error {
	wait := c.Current().SentAt.Add(r.ResendCooldown).Sub(now)
	switch {
	case !c.Open(now):
		return ErrNotResendable
	case c.resending(id):
		return nil
	case c.resendsSpent(r):
		return ErrResendCap
	case wait > 0 && r.ResendCooldown > 0:
		return CooldownError{wait}
	case c.stillStarting(now):
		return CooldownError{c.Starting.At.Add(timeout.Lease).Sub(now)}
	case c.Resend != nil && now.Before(c.Resend.Began.At.Add(timeout.Lease)):
		return CooldownError{c.Resend.Began.At.Add(max(r.ResendCooldown, timeout.Lease)).Sub(now)}
	case c.offered() != nil:
		c.adoptAbandonedCode(r)
	}
	c.Resend = &Resend{Began: Stamp{At: now, By: id}}
	return nil
}

// adoptAbandonedCode settles a resend whose request ended without saying whether its text went. It
// counts as a resend, and its code works. But the last code known to have gone may be the only one that
// the user has, so that works too, on the same attempts, until a resend finishes.
func (c *Challenge) adoptAbandonedCode(r Rules) {
	if r.ResendAddsCode {
		c.Earlier = append(c.Earlier, c.Code)
	} else if !c.PreviousStands {
		c.Previous, c.PreviousStands = new(c.Code), true
	}
	c.Code = *c.Resend.Code
	c.Resends++
}

// Offer stores the new code, before it is texted.
func (c *Challenge) Offer(r Rules, id string, code Code) error {
	if c.Used != nil || c.Canceled != nil || !c.resending(id) {
		return ErrNotResendable
	}
	if r.ResendAddsCode {
		code.ExpiresAt = c.Code.ExpiresAt
	}
	if c.Resend.Code == nil {
		c.Resend.Code, c.Resend.Spent = &code, len(c.Guesses)
	}
	return nil
}

// FinishResend retires the earlier code and grants the new guesses, once the text has or may have gone.
func (c *Challenge) FinishResend(r Rules, id string, deliveries []Delivery) {
	if !c.resending(id) {
		return
	}
	if next := c.Resend.Code; next != nil {
		switch {
		case r.ResendAddsCode:
			c.Earlier = append(c.Earlier, c.Code)
		case !r.AcceptPreviousCode:
			c.Previous = nil
		case !c.PreviousStands:
			c.Previous = new(c.Code)
		}
		c.PreviousStands = false
		if r.ResendResetsAttempts && c.Used == nil {
			c.Guesses = c.Guesses[c.Resend.Spent:]
		}
		c.Code = *next
		c.Resends++
	}
	c.addDeliveries(deliveries)
	c.Resend = nil
}

// AbortResend withdraws the new code, after a text that definitely did not go. Guesses made
// meanwhile stay spent, and it reports whether there were any.
func (c *Challenge) AbortResend(id string, deliveries []Delivery) (guessedAt bool) {
	if !c.resending(id) {
		return false
	}
	guessedAt = c.offered() != nil && len(c.Guesses) > c.Resend.Spent
	c.addDeliveries(deliveries)
	c.Resend = nil
	return guessedAt
}

func (c *Challenge) resending(id string) bool { return c.Resend != nil && c.Resend.Began.By == id }

func (c *Challenge) offered() *Code {
	if c.Resend == nil {
		return nil
	}
	return c.Resend.Code
}
