package challenge

import (
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// Code is one issued code. Its salted Hash also serves as its identity. The JSON names are the storage format.
type Code struct {
	Hash      string           `json:"hash"`
	KeyID     string           `json:"key"`
	SentAt    time.Time        `json:"at"`
	ExpiresAt time.Time        `json:"exp"`
	Channel   delivery.Channel `json:"ch,omitzero"`
	// Charge is admission's note on the code's message, which it needs back when the code is typed.
	Charge string `json:"paid,omitempty"`
}

// Current is the newest code, or the zero Code.
func (c *Challenge) Current() Code {
	if code := c.codeInTurn(); code != nil {
		return *code
	}
	if len(c.Codes) == 0 {
		return Code{}
	}
	return c.Codes[len(c.Codes)-1]
}

// AllCodes lists Codes, and then any that is being sent.
func (c *Challenge) AllCodes() []Code {
	if code := c.codeInTurn(); code != nil {
		return append(slices.Clone(c.Codes), *code)
	}
	return slices.Clone(c.Codes)
}

// Live lists the codes that a guess may match, newest first. Those are the newest that went, any that is
// being sent, and older ones only by the rules, or while they may be all that the user has.
func (c *Challenge) Live(r Rules, now time.Time) []Code {
	live := c.AllCodes()
	if !r.ResendAddsCode && !r.AcceptPreviousCode && !c.Unconfirmed && len(c.Codes) > 1 {
		live = live[len(c.Codes)-1:]
	}
	slices.Reverse(live)
	return slices.DeleteFunc(live, func(code Code) bool { return !now.Before(code.ExpiresAt) })
}

// addCode makes code the newest, and drops those that can no longer work. confirmed is false if nobody
// knows whether its message went.
func (c *Challenge) addCode(r Rules, code Code, confirmed bool) {
	switch {
	case len(c.Codes) == 0:
		c.Codes = []Code{code}
		return
	case r.ResendAddsCode:
		c.Codes = append(c.Codes, code)
	case confirmed && !r.AcceptPreviousCode:
		c.Codes = []Code{code}
	case c.Unconfirmed:
		// The one to keep is the last that is known to have gone.
		c.Codes = []Code{c.Codes[0], code}
	default:
		c.Codes = []Code{c.Codes[len(c.Codes)-1], code}
	}
	c.Unconfirmed = !confirmed
	c.Resends++
}
