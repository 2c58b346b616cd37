// Package challenge is the life of one verification, as pure functions of its state, the rules and
// the time. It knows no AWS, HTTP or clock.
//
// Each transition takes the id of the request that makes it. Applied again with the same id it
// succeeds and changes nothing, which is how a write whose reply was lost is recognised.
package challenge

import (
	"errors"
	"time"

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

// Code is one issued code. Its salted Hash also serves as its identity.
type Code struct {
	Hash      string    `json:"hash"`
	KeyID     string    `json:"key"`
	SentAt    time.Time `json:"at"`
	ExpiresAt time.Time `json:"exp"`
}

// Stamp says when something happened and which request did it.
type Stamp struct {
	At time.Time `json:"at"`
	By string    `json:"by"`
}

// MaxSubject is the longest subject in bytes, as in OpenID Connect.
const MaxSubject = 255

// Challenge is the stored state. The zero value is a challenge that does not exist. The JSON names
// are the storage format, and short because a write is billed by the kilobyte.
type Challenge struct {
	Purpose  Purpose      `json:"purpose"`
	Phone    phone.Number `json:"phone"`
	Subject  string       `json:"sub,omitempty"`
	Language string       `json:"lang"`
	// Test marks a configured test number: its code is fixed and nothing was texted.
	Test bool `json:"test,omitempty"`
	// Backend marks a challenge that the operator's own backend started.
	Backend bool `json:"backend,omitempty"`
	// Starting is set while a send with an idempotency key is making the first text; see start.go.
	Starting *Stamp `json:"starting,omitempty"`

	Code     Code  `json:"code"`
	Previous *Code `json:"prev,omitempty"`
	// PreviousStands keeps Previous working, because Code is from a resend whose fate nobody recorded.
	PreviousStands bool `json:"stands,omitempty"`
	// Earlier holds the codes before Code, oldest first, under Rules.ResendAddsCode.
	Earlier []Code `json:"earlier,omitempty"`
	// Guesses holds the id of each request that spent an attempt.
	Guesses    []string   `json:"guesses,omitempty"`
	Resends    int        `json:"resends,omitempty"`
	Resend     *Resend    `json:"resend,omitempty"`
	Deliveries []Delivery `json:"texts,omitempty"`
	// Charge is admission's note on the newest text, which it needs back with the right code.
	Charge string `json:"paid,omitempty"`

	Used     *Stamp `json:"used,omitempty"`
	Consumed *Stamp `json:"consumed,omitempty"`
	Canceled *Stamp `json:"canceled,omitempty"`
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

// Exists reports whether the challenge was ever issued.
func (c *Challenge) Exists() bool { return c.Code.Hash != "" }

// Empty reports whether the challenge neither exists nor is being started.
func (c *Challenge) Empty() bool { return !c.Exists() && c.Starting == nil }

// Current is the newest code.
func (c *Challenge) Current() Code {
	if offered := c.offered(); offered != nil {
		return *offered
	}
	return c.Code
}

// SentAt lists the times of Earlier and then of Code.
func (c *Challenge) SentAt() (times []time.Time) {
	for _, code := range c.Earlier {
		times = append(times, code.SentAt)
	}
	return append(times, c.Code.SentAt)
}

// Expired reports whether the newest code's time is up.
func (c *Challenge) Expired(now time.Time) bool { return !now.Before(c.Current().ExpiresAt) }

// Open reports whether the challenge may yet be verified, given a code and an attempt.
func (c *Challenge) Open(now time.Time) bool {
	return c.Exists() && c.Used == nil && c.Canceled == nil && !c.Expired(now)
}

// Visible reports whether the holder of the id may still look at the challenge: until its code expires
// and, once verified, for as long as it can be consumed.
func (c *Challenge) Visible(r Rules, now time.Time) bool {
	return c.Exists() && (!c.Expired(now) || c.Used != nil && now.Before(c.Used.At.Add(r.ConsumeWindow)))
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
