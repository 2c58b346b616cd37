package outbound

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/admission/permits"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/parallel"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// SendOnce is Send for a request with an idempotency key. However often it is repeated, there is one
// challenge and one text. It counts the request against its client's limits itself, because only the
// first is a send.
func (s *Sender) SendOnce(ctx context.Context, call *otp.Call, req otp.SendRequest, key string, client admission.ClientLimit) (otp.View, error) {
	if err := s.Gate.KnownFlood(call, client); err != nil {
		return otp.View{}, err
	}
	id, err := s.derivedID(ctx, call, req, key)
	if err != nil {
		return otp.View{}, err
	}
	f, err := s.Find(ctx, call, id)
	if err != nil {
		return otp.View{}, err
	}
	if err := s.Gate.AdmitKeyed(ctx, call, client, f.Record.Key, f.Record.Value.Begun(call.Now)); err != nil {
		return otp.View{}, err
	}
	return s.SendAs(ctx, call, f, req)
}

// SendAs starts the challenge with f's id, unless another request has. Its caller has chosen that id, and
// counted the request against its client's limit.
func (s *Sender) SendAs(ctx context.Context, call *otp.Call, f otp.Found, req otp.SendRequest) (otp.View, error) {
	fresh := newChallenge(call, f.ID, req)
	if !f.Record.Value.Exists() {
		if err := permits.Screen(call.Settings, otp.AdmissionRequest(&fresh)); err != nil {
			return otp.View{}, err
		}
	}
	var mine bool
	makeCode, begun := s.codeMaker(ctx, call, f.ID, &fresh), f.Record.Value.Begun(call.Now)
	err := parallel.Do(func() (err error) {
		if mine, err = s.awaitTurn(ctx, call, &f); err != nil || !mine {
			return err
		}
		return s.start(ctx, call, &f, fresh, req.CaptchaToken, makeCode)
	}, func() error {
		// The turn is all but sure to be this request's, so the hashing need not wait for it.
		if !begun {
			_, _ = makeCode() // start gets the same result.
		}
		return nil
	})
	if errors.Is(err, challenge.ErrStarting) {
		// Another request holds the turn and has no result yet. A later repeat will get it.
		return otp.View{}, fmt.Errorf("%w: %w", store.ErrUnavailable, err)
	}
	if err != nil {
		return otp.View{}, err
	}
	call.Audit.Repeat = !mine
	return s.View(call, &f), nil
}

// derivedID is the challenge id for a key and all that the key is good for, so nothing of the key is
// stored, and with another phone, purpose or subject it leads to another challenge. For a real
// phone it takes no hashing key, so a rotation cannot cause a second text.
func (s *Sender) derivedID(ctx context.Context, call *otp.Call, req otp.SendRequest, key string) (string, error) {
	parts := []string{key, phone.Identity(req.Phone.E164), string(req.Purpose), req.Subject}
	if call.Backend {
		// Otherwise the public route could make a backend's challenge for it, or the reverse.
		parts = append(parts, "backend")
	}
	if test, ok := call.Settings.TestNumber(req.Phone.E164, call.Now); ok {
		// A new code ends a test number's challenges, so it must lead to another id. It goes in under the
		// hashing key: the caller knows all the rest, and could try a million codes against the id.
		hashingKey, err := s.Keys.Current(ctx)
		if err != nil {
			return "", err
		}
		parts = append(parts, hashingKey.Digest("test code "+test.Code))
	}
	return uuid.NewHash(sha256.New(), uuid.Nil, fmt.Appendf(nil, "%q", parts), 4).String(), nil
}

// awaitTurn reports whether this request is to make the text. While another is at it, it waits for
// the result, since a success must not be reported for a text that is then refused.
func (s *Sender) awaitTurn(ctx context.Context, call *otp.Call, f *otp.Found) (mine bool, err error) {
	// watched is the request that was first seen to hold the turn.
	start, watched := time.Now(), ""
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, 400*time.Millisecond) {
		c, waited, stalled := &f.Record.Value, time.Since(start), ""
		if c.Started(call.Now.Add(waited)) {
			return false, nil
		}
		if watched == "" && c.Starting != nil {
			watched = c.Starting.By
		}
		if waited >= timeout.StalledStart {
			stalled = watched
		}
		if waited > timeout.FirstText || waited > timeout.LatestStart && !c.Exists() {
			return false, challenge.ErrStarting
		}
		err := s.Update(ctx, call, f, func(c *challenge.Challenge) error { return c.BeginStart(string(call.ID), stalled, call.Now) })
		if !errors.Is(err, challenge.ErrStarting) && !errors.Is(err, challenge.ErrStarted) {
			return err == nil, err
		}
		time.Sleep(pause)
		if f.Record, err = store.Read[challenge.Challenge](ctx, s.Store, f.Record.Key); err != nil {
			return false, err
		}
	}
}

// start makes the first text of a challenge whose turn this request holds.
func (s *Sender) start(ctx context.Context, call *otp.Call, f *otp.Found, fresh challenge.Challenge, captchaToken string, makeCode codeMaker) error {
	id := string(call.ID)
	abort := func(permit *permits.Permit) {
		s.abort(ctx, call, f, permit, "undoing the send", func(c *challenge.Challenge) bool { return c.AbortStart(id, fresh.Code) })
	}
	permit, digits, err := s.admitFirstText(ctx, call, &fresh, captchaToken, makeCode)
	if err != nil {
		abort(nil)
		return err
	}
	if err := s.Update(ctx, call, f, func(c *challenge.Challenge) error { return c.StoreFirstCode(id, fresh) }); err != nil {
		abort(permit)
		return err
	}
	// Repeats take the text to have gone once FirstText has passed, so the providers must answer before.
	deadline, _ := ctx.Deadline()
	inTime, cancel := context.WithDeadline(ctx, deadline.Add(timeout.FirstText-timeout.Request))
	defer cancel()
	outcome := s.deliver(inTime, call, &fresh, digits, permit)
	if err := outcome.Err(); err != nil {
		abort(permit)
		return err
	}
	s.finishStart(ctx, call, f, outcome)
	return nil
}
