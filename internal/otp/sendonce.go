package otp

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// SendOnce is Send for a request with an idempotency key. However often it is repeated, there is one
// challenge and one text. It counts the request against its client's limits itself, because only the
// first is a send.
func (s *Sender) SendOnce(ctx context.Context, call *Call, req SendRequest, key string, client admission.ClientLimit) (View, error) {
	if err := s.Gate.KnownFullForRepeats(ctx, call, client); err != nil {
		return View{}, err
	}
	f, err := s.Find(ctx, call, derivedID(call, req, key))
	if err != nil {
		return View{}, err
	}
	if c := &f.record.Value; c.Exists() || c.Starting != nil && call.Now.Sub(c.Starting.At) < timeout.Lease {
		err = s.Gate.AdmitRepeat(ctx, call)
	} else {
		err = s.Gate.AdmitKeyedSend(ctx, call, client, f.record.Key)
	}
	if err != nil {
		return View{}, err
	}

	fresh := newChallenge(call, f.ID, req)
	if !f.record.Value.Exists() {
		if err := admission.Screen(call.Settings, admissionRequest(&fresh)); err != nil {
			return View{}, err
		}
	}
	mine, err := s.awaitTurn(ctx, call, &f)
	if err == nil && mine {
		err = s.start(ctx, call, &f, fresh, req.CaptchaToken)
	}
	if errors.Is(err, challenge.ErrStarting) {
		// This request was so slow that a repeat took its place. The next repeat gets that one's result.
		return View{}, fmt.Errorf("%w: %w", store.ErrUnavailable, err)
	}
	if err != nil {
		return View{}, err
	}
	call.Audit.Repeat = !mine
	return f.view(call.Settings.Rules), nil
}

// derivedID is the challenge id for a key and all that the key is good for, so nothing of the key is
// stored, and with another phone, purpose or subject it leads to another challenge. It takes no
// hashing key, so a rotation cannot cause a second text.
func derivedID(call *Call, req SendRequest, key string) string {
	test, _ := call.Settings.TestNumber(req.Phone.E164, call.Now)
	parts := fmt.Sprintf("%q", []string{key, phone.Identity(req.Phone.E164), string(req.Purpose), req.Subject, test.Code})
	return uuid.NewHash(sha256.New(), uuid.Nil, []byte(parts), 4).String()
}

// awaitTurn reports whether this request is to make the text. While another is at it, it waits for
// the result, since a success must not be reported for a text that is then refused.
func (s *Sender) awaitTurn(ctx context.Context, call *Call, f *Found) (mine bool, err error) {
	begin := func(stalled string) error {
		return s.update(ctx, call, f, func(c *challenge.Challenge) error { return c.BeginStart(string(call.ID), stalled, call.Now) })
	}
	// watched is the request that is being waited for. It is stalled if it holds its turn throughout.
	watched, giveUp := "", time.Now().Add(timeout.AwaitFirstText)
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, 400*time.Millisecond) {
		stalled, last := "", !time.Now().Before(giveUp)
		if last {
			stalled = watched
		}
		err := begin(stalled)
		if !errors.Is(err, challenge.ErrStarting) && !errors.Is(err, challenge.ErrStarted) {
			return err == nil, err
		}
		if errors.Is(err, challenge.ErrStarting) && !last {
			time.Sleep(pause)
		} else if f.record.Value.Exists() {
			return false, nil
		}
		if f.record, err = store.Read[challenge.Challenge](ctx, s.Store, f.record.Key); err != nil {
			return false, err
		}
		c := &f.record.Value
		if last && !c.Exists() {
			return false, challenge.ErrStarting
		}
		if watched == "" && c.Starting != nil {
			watched = c.Starting.By
		}
	}
}

// start makes the first text of a challenge whose turn this request holds.
func (s *Sender) start(ctx context.Context, call *Call, f *Found, fresh challenge.Challenge, captchaToken string) error {
	id := string(call.ID)
	abort := func(permit *admission.Permit) {
		s.abort(ctx, call, f, permit, "undoing the send", func(c *challenge.Challenge) bool { return c.AbortStart(id, fresh.Code) })
	}
	permit, digits, err := s.admitFirstText(ctx, call, f.ID, &fresh, captchaToken)
	if err != nil {
		abort(nil)
		return err
	}
	if err := s.update(ctx, call, f, func(c *challenge.Challenge) error { return c.StoreFirstCode(id, fresh) }); err != nil {
		abort(permit)
		return err
	}
	outcome := s.deliver(ctx, call, &fresh, digits, permit)
	if err := outcome.Err(); err != nil {
		abort(permit)
		return err
	}
	s.finishStart(ctx, call, f, outcome)
	return nil
}
