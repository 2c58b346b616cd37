// Package otp holds the use cases that text nothing: verify, describe and consume. It orders the steps
// and leaves the rules to package challenge.
package otp

import (
	"context"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Service has what every use case needs. Those that text are in package outbound.
type Service struct {
	Store store.Store
	Keys  *keyring.Ring
	Gate  *admission.Gate
	// Receipts is nil unless the deployment takes delivery receipts.
	Receipts Receipts
	// Matches is keyring.Key.Matches. Tests wrap it, to count comparisons and to act during one.
	Matches func(key keyring.Key, hash, challengeID, code string) bool
}

// Call is one request: its id, its time, the settings in force and its audit entry.
type Call = admission.Call

// Found is a challenge as read at the start of a request. It may not exist.
type Found struct {
	ID     string
	Record store.Record[challenge.Challenge]
	// failed is a text of the challenge that a receipt says did not arrive, if one was looked for.
	failed failedText
}

// Find reads a challenge. It changes nothing, so it may run while the client's limit is checked.
func (s *Service) Find(ctx context.Context, call *Call, id string) (Found, error) {
	key := ChallengeKey(id)
	call.Audit.ChallengeRef = ChallengeRef(key)
	record, err := store.Read[challenge.Challenge](ctx, s.Store, key)
	if err != nil {
		return Found{}, err
	}
	if record.Value.Exists() {
		NotePhone(call, &record.Value)
	}
	return Found{ID: id, Record: record}, nil
}

// Challenge is the state as it was read.
func (f *Found) Challenge() challenge.Challenge { return f.Record.Value }

// Open reports whether the challenge may yet be verified, given a code and an attempt.
func (f *Found) Open(call *Call) bool {
	return f.Record.Value.Open(call.Now) && !f.TestNumberEnded(call)
}

// NotePhone puts what may be logged of a challenge into the audit line.
func NotePhone(call *Call, c *challenge.Challenge) {
	e := call.Audit
	e.Purpose, e.Country, e.PhoneMask, e.Test = string(c.Purpose), c.Phone.Country, c.Phone.Mask(), c.Test
}

// AdmissionRequest asks to text a challenge's phone.
func AdmissionRequest(c *challenge.Challenge) admission.Request {
	req := admission.Request{Phone: c.Phone, TestNumber: c.Test, Charge: c.Charge}
	if c.Backend {
		if req.Allowance = admission.Backend; c.Purpose == challenge.Login {
			req.Allowance = admission.BackendLogin
		}
	}
	return req
}

// Update applies a transition atomically, and leaves the result in f. The transition may run more
// than once, so it must not call anything outside.
func (s *Service) Update(ctx context.Context, call *Call, f *Found, transition func(*challenge.Challenge) error) error {
	record, err := store.Update(ctx, s.Store, f.Record, func(c *challenge.Challenge) (time.Time, error) {
		wasEmpty := c.Empty()
		if err := transition(c); err != nil {
			return time.Time{}, err
		}
		if wasEmpty && c.Empty() {
			// It was erased under the request, and must not come back as an empty item.
			return time.Time{}, challenge.ErrNotResendable
		}
		return c.KeepUntil(call.Now), nil
	})
	if err == nil {
		f.Record = record
	}
	return err
}

// SendRequest asks for a first code.
type SendRequest struct {
	Phone   phone.Number
	Purpose challenge.Purpose
	// Subject comes from a checked token or from a backend.
	Subject      string
	Language     string
	CaptchaToken string
}
