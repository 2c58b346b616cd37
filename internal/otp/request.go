package otp

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// Request asks for a code to be sent.
type Request struct {
	// Resend asks for a further code for an open challenge. Otherwise the next three fields describe a new one.
	Resend  bool
	Phone   phone.Number
	Purpose challenge.Purpose
	// Subject comes from a checked token or from a backend.
	Subject string

	// Channel may be Auto. If it is left out, it is SMS, or for a resend that of the newest message.
	Channel delivery.Channel
	// Language may be left out of a resend, which then has that of the first message.
	Language     string
	CaptchaToken string
	// Wording, if set, takes the place of the operator's.
	Wording *message.Options
}

// NewTarget names the challenge that a first message starts. A request with no idempotency key gets a random id.
//
// The id is derived from the key and all that the key is good for. So nothing of the key is stored, and
// with another phone, purpose or subject it leads to another challenge. For a real phone it takes no hashing
// key, so a rotation cannot cause a second message.
func (s *Service) NewTarget(ctx context.Context, call *Call, req Request, key string) (Target, error) {
	number := req.Phone.E164
	parts := []string{cmp.Or(key, uuid.NewString()), phone.Identity(number), string(req.Purpose), req.Subject}
	if call.Backend {
		// Otherwise the public route could make a backend's challenge for it, or the reverse.
		parts = append(parts, "backend")
	}
	if strings.HasPrefix(number, "+54") && !strings.HasPrefix(number, "+549") {
		// An Argentine number has one Identity with and without its 9, but a user who corrects that needs a message.
		parts = append(parts, "no 9")
	}
	if test, ok := call.Settings.TestNumber(number, call.Now); ok {
		// A new code ends a test number's challenges, so it must lead to another id. It goes in under the
		// hashing key: the caller knows all the rest, and could try a million codes against the id.
		hashingKey, err := s.Keys.Current(ctx)
		if err != nil {
			return Target{}, err
		}
		parts = append(parts, hashingKey.Digest("test code "+test.Code))
	}
	id := uuid.NewHash(sha256.New(), uuid.Nil, fmt.Appendf(nil, "%q", parts), 4).String()
	return Target{ID: id, Limit: admission.Sends, Keyed: key != ""}, nil
}

// newChallenge has everything but a code.
func newChallenge(call *Call, id string, req Request) challenge.Challenge {
	c := challenge.Challenge{Purpose: req.Purpose, Phone: req.Phone, Subject: req.Subject, Language: req.Language, Backend: call.Backend}
	if test, ok := call.Settings.TestNumber(c.Phone.E164, call.Now); ok {
		c.Test, c.TestCode = true, testCodeDigest(id, test.Code)
	}
	return c
}
