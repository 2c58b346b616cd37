package otp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/parallel"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// errNoResultYet is for a request that could neither send a first message nor learn what became of another's.
// A later repeat will.
var errNoResultYet = fmt.Errorf("%w: another request is sending this challenge's first message", store.ErrUnavailable)

// sending is one request on its way through Send.
type sending struct {
	*Service
	call *Call
	req  Request
	f    Found
	// about is the challenge that the code is for: the one that was found, or the one to be started.
	about   challenge.Challenge
	channel delivery.Channel

	// permit is nil if screening refused the destination, and refusal then says why.
	permit  *admission.Permit
	refusal error
	// codeStored is set from the moment that the code may be in the table, and so open to guesses.
	codeStored bool
	outcome    delivery.Outcome
}

// Send is the one path of every message: a first one or a resend, through any route and on any channel.
//
//  1. Count the client. Begin has done that, and given f.
//  2. Take the challenge's turn to send. A repeat finds it taken, and gets that request's result.
//  3. Pay for the message, and meanwhile hash a code.
//  4. Store the code, so that any message that arrives works.
//  5. Deliver it.
//  6. Finish, or withdraw the code; and refund what was not used. This has time of its own.
func (s *Service) Send(ctx context.Context, call *Call, f Found, req Request) (View, error) {
	m := &sending{Service: s, call: call, req: req, f: f}
	switch {
	case !req.Resend:
		m.about = newChallenge(call, f.ID, req)
		notePhone(call, &m.about)
	case f.testNumberEnded(call):
		return View{}, challenge.ErrNotOpen
	default:
		m.about = *f.Challenge()
		s.lookForFailure(ctx, &m.f)
	}
	allowed := call.Settings.Channels(m.about.Phone.Country, m.about.Purpose)
	m.channel = chooseChannel(req.Channel, &m.about, allowed)
	call.Audit.Channel = m.channel
	wanted := admissionRequest(&m.about, m.channel, m.about.Current())
	wanted.Resend, wanted.CaptchaToken = req.Resend, req.CaptchaToken
	m.permit, m.refusal = s.Gate.Screen(call, wanted)

	err := parallel.Safely(func() error { return m.attempt(ctx) })
	if errors.Is(err, challenge.ErrAlreadySent) {
		call.Audit.Repeat = true
		return s.view(call, &m.f), nil
	}
	if err = m.settle(ctx, err); err != nil {
		return View{}, SendError{err, slices.DeleteFunc(allowed, func(c delivery.Channel) bool { return c == m.channel })}
	}
	return s.view(call, &m.f), nil
}

// attempt is steps 2 to 5. It gives nil if the message went or may have.
func (m *sending) attempt(ctx context.Context) error {
	inTime, cancel := context.WithDeadline(ctx, m.call.SendBy)
	defer cancel()
	newCode := sync.OnceValues(func() (plainCode, error) { return m.makeCode(inTime) })
	// Hashing is the slowest step, so it starts at once, unless the request is bound to wait or be refused.
	trial := *m.f.Challenge()
	likely := m.takeTurn(&trial, 0) == nil
	err := parallel.Do(func() error {
		if err := m.waitForTurn(ctx, inTime); err != nil {
			return err
		}
		return m.permit.Pay(inTime)
	}, func() error {
		if likely {
			_, _ = newCode() // Its result is taken below.
		}
		return nil
	})
	if err != nil {
		return err
	}
	code, err := newCode()
	if err != nil {
		return err
	}
	if err := m.storeCode(inTime, code.Code); err != nil {
		return err
	}
	m.outcome = m.deliver(inTime, code.digits)
	return m.outcome.Err()
}

// takeTurn is step 2's transition. It checks the turn before the destination, so that a repeat gets its
// result even while sending is paused.
func (m *sending) takeTurn(c *challenge.Challenge, waited time.Duration) error {
	now := m.call.Now.Add(waited)
	if m.req.Resend {
		return cmp.Or(c.TakeResendTurn(m.f.resendRules(c, m.call.Settings.Rules), m.call.ID, now), m.refusal)
	}
	return cmp.Or(c.TakeFirstTurn(m.call.ID, m.about, waited, now), m.refusal)
}

// waitForTurn takes the turn. While another request is sending the first message it waits for the result,
// since a success must not be reported for a message that is then refused.
func (m *sending) waitForTurn(ctx, inTime context.Context) error {
	start, waited := time.Now(), time.Duration(0)
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, 400*time.Millisecond) {
		err := m.update(inTime, m.call, &m.f, func(c *challenge.Challenge) error {
			err := m.takeTurn(c, waited)
			if err == nil && waited > timeout.LatestTakeover {
				return errNoResultYet
			}
			return err
		})
		if !errors.Is(err, challenge.ErrTurnTaken) {
			return err
		}
		if waited > timeout.FirstMessage {
			return errNoResultYet
		}
		time.Sleep(pause)
		if err := m.reread(ctx, &m.f); err != nil {
			return err
		}
		waited = time.Since(start)
	}
}

func (m *sending) storeCode(ctx context.Context, code challenge.Code) error {
	code.Charge, m.codeStored = m.permit.Charge, true
	return m.update(ctx, m.call, &m.f, func(c *challenge.Challenge) error {
		switch {
		case c.StoreCode(m.call.Settings.Rules, m.call.ID, code):
			return nil
		case m.req.Resend:
			return challenge.ErrNotOpen
		default:
			return errNoResultYet
		}
	})
}
