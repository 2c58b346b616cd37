// Package otp holds the use cases: send, verify, describe, cancel and consume. It orders the steps, and
// leaves the rules to packages challenge and admission.
package otp

import (
	"context"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/receipts"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Service has what the use cases need.
type Service struct {
	Store store.Store
	Keys  *keyring.Ring
	Gate  *admission.Gate
	// Providers is nil in the functions that send nothing.
	Providers delivery.Router
	// Receipts is nil unless the deployment takes delivery receipts.
	Receipts *receipts.Book
	// Matches is keyring.Key.Matches. Tests wrap it, to count comparisons and to act during one.
	Matches func(key keyring.Key, hash, challengeID, code string) bool
}

// Call is one request: its id, its time, the settings in force and its audit entry.
type Call = admission.Call

// update applies a transition atomically, and leaves in f the challenge as it was last seen. The
// transition may run more than once, so it must not call anything outside.
func (s *Service) update(ctx context.Context, call *Call, f *Found, transition func(*challenge.Challenge) error) error {
	record, err := store.Update(ctx, s.Store, f.record, func(c *challenge.Challenge) (time.Time, error) {
		err := transition(c)
		return c.KeepUntil(call.Now), err
	})
	if record.Key != "" {
		f.record = record
	}
	return err
}

// admissionRequest is about a message to a challenge's phone. last is the newest code so far, or the one that
// was typed. Its charge means nothing on another channel.
func admissionRequest(c *challenge.Challenge, channel delivery.Channel, last challenge.Code) admission.Request {
	req := admission.Request{Phone: c.Phone, Channel: channel, Purpose: c.Purpose, TestNumber: c.Test}
	if last.Channel == channel {
		req.Charge = last.Charge
	}
	if c.Backend {
		if req.Allowance = admission.Backend; c.Purpose == challenge.Login {
			req.Allowance = admission.BackendLogin
		}
	}
	return req
}
