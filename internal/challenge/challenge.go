// Package challenge is the life of one verification, as pure functions of its state, the rules and
// the time. It knows no AWS, HTTP or clock.
//
// Each transition takes the id of the request that makes it. Applied again with the same id it
// succeeds and changes nothing, which is how a write whose reply was lost is recognised.
package challenge

import (
	"errors"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// ErrNotFound means that there is no such challenge, or none that the caller may still ask about.
var ErrNotFound = errors.New("challenge not found")

// retention keeps the item past its use, so that late callers hear "expired" and not "invalid".
const retention = 24 * time.Hour

// Rules are the operator's choices. They apply as they stand at each call.
type Rules struct {
	TTL                  time.Duration
	MaxAttempts          int
	MaxResends           int
	ResendCooldown       time.Duration
	ConsumeWindow        time.Duration
	AcceptPreviousCode   bool
	ResendResetsAttempts bool
	// ResendAddsCode makes a resend's code work beside all earlier ones, until the first expires.
	ResendAddsCode bool
}

// Stamp says when something happened and which request did it.
type Stamp struct {
	At time.Time `json:"at"`
	By string    `json:"by"`
}

// MaxSubject is the longest subject in bytes, as in OpenID Connect.
const MaxSubject = 255

// Challenge is the state of one verification. The zero value is one that does not exist. format.go says how
// it is stored.
type Challenge struct {
	Purpose  Purpose
	Phone    phone.Number
	Subject  string
	Language string
	// Test marks a configured test number: its code is fixed and nothing is sent. TestCode is a digest
	// of that code, or "" in a challenge that the first release stored.
	Test     bool
	TestCode string
	// Backend marks a challenge that the operator's own backend started.
	Backend bool

	// Turn is set while a request is sending a code.
	Turn *Turn
	// Codes holds those whose messages went or may have, oldest first. Live says which of them work.
	Codes []Code
	// Unconfirmed means that the last of Codes is from a resend that never said whether its message went.
	Unconfirmed bool
	// Guesses holds the id of each request whose attempt still counts.
	Guesses    []string
	Resends    int
	Deliveries []Delivery

	Used, Consumed, Canceled *Stamp
	// ProvedBy is the channel of the code that was typed.
	ProvedBy delivery.Channel
	// ConsumedIn is the request that consumed it. Consumed.By is that too, unless there was an idempotency key.
	ConsumedIn string
}

// Status is what a client may know of a challenge's progress.
type Status string

// The statuses.
const (
	Pending   Status = "pending"
	Verified  Status = "verified"
	Exhausted Status = "exhausted"
	Canceled  Status = "canceled"
)

// Exists reports whether the challenge has a code.
func (c *Challenge) Exists() bool { return c.Current().Hash != "" }

// Expired reports whether the newest code's time is up.
func (c *Challenge) Expired(now time.Time) bool { return !now.Before(c.Current().ExpiresAt) }

// Open reports whether the challenge may yet be verified, given a code and an attempt.
func (c *Challenge) Open(now time.Time) bool {
	return c.Exists() && !c.ended() && !c.Expired(now)
}

func (c *Challenge) ended() bool { return c.Used != nil || c.Canceled != nil }

// Visible reports whether the holder of the id may still look at the challenge: until its code expires
// and, once verified, for as long as it can be consumed.
func (c *Challenge) Visible(r Rules, now time.Time) bool {
	return c.Exists() && (!c.Expired(now) || c.Used != nil && now.Before(c.ConsumeBy(r)))
}

// KeepUntil is when the item may be deleted.
func (c *Challenge) KeepUntil(now time.Time) time.Time {
	if !c.Exists() {
		return now.Add(retention)
	}
	return c.Current().ExpiresAt.Add(retention)
}

// AttemptsRemaining is the number of guesses that may still be judged.
func (c *Challenge) AttemptsRemaining(r Rules) int { return max(0, r.MaxAttempts-len(c.Guesses)) }

// Status summarises the challenge.
func (c *Challenge) Status(r Rules) Status {
	switch {
	case c.Used != nil:
		return Verified
	case c.Canceled != nil:
		return Canceled
	case c.AttemptsRemaining(r) == 0:
		return Exhausted
	default:
		return Pending
	}
}
