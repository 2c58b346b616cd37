package challenge

import (
	"errors"
	"time"

	"github.com/phone-otp/phone-otp/internal/timeout"
)

// Why a request may not send a code.
var (
	// ErrAlreadySent means that the first message has gone, or may have.
	ErrAlreadySent = errors.New("the challenge has had its first message")
	// ErrTurnTaken means that another request is at work on the first message, and may yet fail.
	ErrTurnTaken = errors.New("another request is sending the challenge's first message")
	ErrNotOpen   = errors.New("challenge unknown, used or expired")
	ErrResendCap = errors.New("no resends left")
)

// CooldownError is a resend that came too soon.
type CooldownError struct{ RetryAfter time.Duration }

func (CooldownError) Error() string { return "resend cooldown" }

// Turn is one request's right to send a code, so that only one of a crowd goes on to spend anything. It goes
// TakeFirstTurn or TakeResendTurn, StoreCode, the message, and then Finish or Withdraw.
//
// Between StoreCode and the end nobody knows whether the message went, so the new code works beside any old
// one, and a guess counts against both. That state is safe to be left in by an outage. New attempts come
// only with Finish. If they came with StoreCode, a caller could spend them while a message was being refused,
// get the phone's limit refunded, and so guess without end.
//
// The JSON names are the storage format.
type Turn struct {
	Began Stamp `json:"began"`
	Code  *Code `json:"code,omitempty"`
	// EarlierGuesses is how many of the challenge's guesses came before Code.
	EarlierGuesses int `json:"spent,omitempty"`
}

func (c *Challenge) hasTurn(id string) bool { return c.Turn != nil && c.Turn.Began.By == id }

func (c *Challenge) turnYoungerThan(age time.Duration, now time.Time) bool {
	return c.Turn != nil && now.Before(c.Turn.Began.At.Add(age))
}

func (c *Challenge) codeInTurn() *Code {
	if c.Turn == nil {
		return nil
	}
	return c.Turn.Code
}

// MayHaveBeenSent reports whether the first message has gone or may have. A request that stored its code and was not
// heard from again may have sent it.
func (c *Challenge) MayHaveBeenSent(now time.Time) bool {
	return len(c.Codes) > 0 || c.Exists() && !c.turnYoungerThan(timeout.FirstMessage, now)
}

// SentOrSending is MayHaveBeenSent, or that a request may still be at work on the first message.
func (c *Challenge) SentOrSending(now time.Time) bool {
	return c.Exists() || c.turnYoungerThan(timeout.Turn, now)
}

// TakeFirstTurn starts the challenge as fresh, which has no code yet. A request that has waited long
// enough takes over from one that has not even stored its code. StoreCode will then refuse that one, so it
// can no longer send.
func (c *Challenge) TakeFirstTurn(id string, fresh Challenge, waited time.Duration, now time.Time) error {
	stalled := waited >= timeout.StalledTurn && !c.turnYoungerThan(timeout.StalledTurn, now)
	switch {
	case c.hasTurn(id):
		return nil
	case c.MayHaveBeenSent(now):
		return ErrAlreadySent
	case c.Exists(), c.turnYoungerThan(timeout.Turn, now) && !stalled:
		return ErrTurnTaken
	}
	*c = fresh
	c.Turn = &Turn{Began: Stamp{At: now, By: id}}
	return nil
}

// TakeResendTurn holds a resend to the cap and the cooldown.
func (c *Challenge) TakeResendTurn(r Rules, id string, now time.Time) error {
	wait := c.Current().SentAt.Add(r.ResendCooldown).Sub(now)
	switch {
	case !c.Open(now):
		return ErrNotOpen
	case c.hasTurn(id):
		return nil
	case c.resendsSpent(r):
		return ErrResendCap
	case wait > 0 && r.ResendCooldown > 0:
		return CooldownError{wait}
	case c.turnYoungerThan(timeout.Turn, now):
		return CooldownError{c.Turn.Began.At.Add(max(r.ResendCooldown, timeout.Turn)).Sub(now)}
	case c.codeInTurn() != nil:
		// Its request ended without saying whether the message went. So the code counts, but brings no attempts.
		c.addCode(r, *c.Turn.Code, false)
	}
	c.Turn = &Turn{Began: Stamp{At: now, By: id}}
	return nil
}

// ResendAvailableAt says when the cooldown ends, or false if no resend can succeed.
func (c *Challenge) ResendAvailableAt(r Rules) (time.Time, bool) {
	at := c.Current().SentAt.Add(r.ResendCooldown)
	return at, c.Used == nil && !c.resendsSpent(r) && at.Before(c.Current().ExpiresAt)
}

// resendsSpent also covers a challenge whose new code could never be tried.
func (c *Challenge) resendsSpent(r Rules) bool {
	resends := c.Resends
	if len(c.Codes) > 0 && c.codeInTurn() != nil {
		resends++
	}
	return resends >= r.MaxResends || !r.ResendResetsAttempts && c.AttemptsRemaining(r) == 0
}

// StoreCode makes the turn's code work, before it is sent. It reports false if the request has lost its
// turn, or the challenge has ended, and then the code must not be sent.
func (c *Challenge) StoreCode(r Rules, id string, code Code) bool {
	if !c.hasTurn(id) || c.ended() {
		return false
	}
	if r.ResendAddsCode && len(c.Codes) > 0 {
		code.ExpiresAt = c.Codes[0].ExpiresAt
	}
	if c.Turn.Code == nil {
		c.Turn.Code, c.Turn.EarlierGuesses = &code, len(c.Guesses)
	}
	return true
}

// Finish ends a turn whose message has gone or may have. It retires the old code and grants the new attempts.
func (c *Challenge) Finish(r Rules, id string, deliveries []Delivery) {
	if !c.hasTurn(id) {
		return
	}
	c.addCode(r, *c.Turn.Code, true)
	if r.ResendResetsAttempts && c.Used == nil {
		c.Guesses = c.Guesses[c.Turn.EarlierGuesses:]
	}
	c.addDeliveries(deliveries)
	c.Turn = nil
}

// Withdraw ends a turn whose message definitely did not go, and with it its code. After a first turn the
// challenge no longer exists, so that a repeat can try again. Guesses made meanwhile stay spent, and it
// reports whether there were any.
func (c *Challenge) Withdraw(id string, deliveries []Delivery) (guessedAt bool) {
	if !c.hasTurn(id) {
		return false
	}
	turn, first := c.Turn, len(c.Codes) == 0
	c.Turn = nil
	c.addDeliveries(deliveries)
	switch {
	case first && turn.Code == nil:
		*c = Challenge{}
	case first && c.ended():
		// A verification or a cancel has been answered, so it must stand.
		c.Codes = []Code{*turn.Code}
	}
	return turn.Code != nil && (len(c.Guesses) > turn.EarlierGuesses || first && c.Used != nil)
}
