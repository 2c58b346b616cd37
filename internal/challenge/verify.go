package challenge

import (
	"errors"
	"slices"
	"time"
)

// Why a guess is not judged.
var (
	ErrExpired     = errors.New("code expired")
	ErrAlreadyUsed = errors.New("code already used")
	ErrExhausted   = errors.New("no attempts left")
	ErrUnknown     = errors.New("guess at an unknown challenge")
)

// WrongCodeError is a guess that was spent and did not succeed.
type WrongCodeError struct{ AttemptsRemaining int }

func (WrongCodeError) Error() string { return "wrong code" }

// Claimable gives the reason why a new guess would not be judged, or nil.
func (c *Challenge) Claimable(r Rules, now time.Time) error {
	switch {
	case !c.Exists():
		return ErrUnknown
	case c.Expired(now), c.Canceled != nil:
		return ErrExpired
	case c.Used != nil:
		return ErrAlreadyUsed
	case c.AttemptsRemaining(r) == 0:
		return ErrExhausted
	}
	return nil
}

// Claim spends an attempt. It must be stored before the guess is compared: that order is what keeps
// parallel guesses within the cap.
func (c *Challenge) Claim(r Rules, id string, now time.Time) error {
	err, repeat := c.Claimable(r, now), slices.Contains(c.Guesses, id)
	if repeat && errors.Is(err, ErrExhausted) {
		// This request took one of the attempts itself.
		return nil
	}
	if err == nil && !repeat {
		c.Guesses = append(c.Guesses, id)
	}
	return err
}

// LiveFor is Live for the guess that a request has claimed. That leaves out a code which was stored after the
// claim, because Finish will not count the guess against it.
func (c *Challenge) LiveFor(r Rules, id string, now time.Time) []Code {
	later := c.codeInTurn()
	return slices.DeleteFunc(c.Live(r, now), func(code Code) bool {
		return later != nil && code.Hash == later.Hash && slices.Index(c.Guesses, id) < c.Turn.EarlierGuesses
	})
}

// Confirm uses up the challenge for a claimed guess that matched a code. It holds only if that code
// was neither used nor replaced during the comparison.
func (c *Challenge) Confirm(r Rules, id string, matched Code, now time.Time) error {
	switch {
	case !c.Exists():
		return ErrUnknown
	case c.Used != nil && c.Used.By == id:
		return nil
	case c.Used != nil:
		return ErrAlreadyUsed
	case c.Canceled != nil:
		return ErrExpired
	case !slices.ContainsFunc(c.Live(r, now), func(live Code) bool { return live.Hash == matched.Hash }):
		return WrongCodeError{c.AttemptsRemaining(r)}
	}
	c.Used, c.ProvedBy = &Stamp{At: now, By: id}, matched.Channel
	// Only wrong guesses count as attempts.
	c.Guesses = slices.DeleteFunc(c.Guesses, func(guess string) bool { return guess == id })
	return nil
}

// Cancel ends an open challenge, so that no code works and none can be resent.
func (c *Challenge) Cancel(id string, now time.Time) error {
	switch {
	case c.Open(now):
		c.Canceled = &Stamp{At: now, By: id}
	case c.Canceled == nil || c.Expired(now):
		return ErrNotFound
	}
	return nil
}
