package otp

import (
	"time"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// View is what the holder of a challenge's id may know.
type View struct {
	ID      string
	Purpose challenge.Purpose
	// Phone is shown masked, except to the request that named it.
	Phone             phone.Number
	Status            challenge.Status
	ExpiresAt         time.Time
	AttemptsRemaining int
	Resends           int
	// ResendAvailableAt is nil when no resend can succeed.
	ResendAvailableAt *time.Time
}

// Describe shows a challenge to the holder of its id.
func Describe(call *Call, f Found) (View, error) {
	if !f.record.Value.Visible(call.Settings.Rules, call.Now) || f.testNumberEnded(call) {
		return View{}, challenge.ErrNotFound
	}
	return f.view(call.Settings.Rules), nil
}

func (f *Found) view(rules challenge.Rules) View {
	c := &f.record.Value
	v := View{
		ID: f.ID, Purpose: c.Purpose, Phone: c.Phone, Status: c.Status(rules),
		ExpiresAt: c.Current().ExpiresAt, AttemptsRemaining: c.AttemptsRemaining(rules), Resends: c.Resends,
	}
	if at, ok := c.ResendAvailableAt(rules); ok {
		v.ResendAvailableAt = &at
	}
	return v
}
