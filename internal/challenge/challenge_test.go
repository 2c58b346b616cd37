package challenge

import (
	"cmp"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
)

var (
	start    = time.Date(2026, 4, 29, 20, 0, 0, 0, time.UTC)
	defaults = Rules{
		TTL: 10 * time.Minute, MaxAttempts: 5, MaxResends: 3, ResendCooldown: 30 * time.Second, ConsumeWindow: 10 * time.Minute,
		ResendResetsAttempts: true,
	}
)

// A story is one challenge, with the rules and the clock that its next step will see.
type story struct {
	Challenge
	rules    Rules
	now      time.Time
	requests int
	channel  delivery.Channel
}

// A step moves a story on. It panics if the challenge refuses it.
type step func(*story)

// after starts a challenge whose code is "first", and takes it through steps.
func after(steps ...step) *story {
	s := &story{rules: defaults, now: start}
	s.Challenge = Challenge{Purpose: TwoFactor, Phone: phone.Number{E164: "+5491123456789"}, Subject: "user-1", Codes: []Code{s.code("first")}}
	for _, step := range steps {
		step(s)
	}
	return s
}

func (s *story) code(name string) Code {
	return Code{Hash: name, SentAt: s.now, ExpiresAt: s.now.Add(s.rules.TTL), Charge: "for " + name, Channel: cmp.Or(s.channel, delivery.SMS)}
}

func (s *story) newID() string { s.requests++; return fmt.Sprint("request ", s.requests) }

// guess does what the verify route does.
func (s *story) guess(name string) error {
	id := s.newID()
	if err := s.Claim(s.rules, id, s.now); err != nil {
		return err
	}
	matched := Code{Hash: name}
	for _, code := range s.AllCodes() {
		if code.Hash == name {
			matched = code
		}
	}
	return s.Confirm(s.rules, id, matched, s.now)
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func wait(d time.Duration) step { return func(s *story) { s.now = s.now.Add(d) } }

func wrongGuesses(n int) step {
	return func(s *story) {
		for range n {
			check(s.Claim(s.rules, s.newID(), s.now))
		}
	}
}

// offered waits out the cooldown, and takes a resend as far as storing its code. The request's id is
// the code's name.
func offered(name string) step {
	return func(s *story) {
		s.now = s.now.Add(s.rules.ResendCooldown)
		check(s.TakeResendTurn(s.rules, name, s.now))
		codeStored(name)(s)
	}
}

func codeStored(name string) step {
	return func(s *story) {
		if !s.StoreCode(s.rules, name, s.code(name)) {
			panic("the code was not stored")
		}
	}
}

func finished(name string) step { return func(s *story) { s.Finish(s.rules, name, nil) } }
func aborted(name string) step  { return func(s *story) { s.Withdraw(name, nil) } }
func resent(name string) step   { return func(s *story) { offered(name)(s); finished(name)(s) } }

func verified(s *story)       { check(s.guess(s.Current().Hash)) }
func erased(s *story)         { s.Challenge = Challenge{} }
func acceptPrevious(s *story) { s.rules.AcceptPreviousCode = true }
func keepAttempts(s *story)   { s.rules.ResendResetsAttempts = false }

func maxAttempts(n int) step { return func(s *story) { s.rules.MaxAttempts = n } }

func wantError(t *testing.T, name string, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("%s: got %#v, want %#v", name, got, want)
	}
}

func TestStatusAndAttempts(t *testing.T) {
	for name, c := range map[string]struct {
		story    *story
		status   Status
		attempts int
	}{
		"new":                            {after(), Pending, 5},
		"one attempt left":               {after(wrongGuesses(4)), Pending, 1},
		"none left":                      {after(wrongGuesses(5)), Exhausted, 0},
		"the cap was lowered":            {after(wrongGuesses(3), maxAttempts(2)), Exhausted, 0},
		"a right code is no attempt":     {after(wrongGuesses(4), verified), Verified, 1},
		"a resend restores the attempts": {after(wrongGuesses(5), resent("second")), Pending, 5},
		"but not before it finishes":     {after(wrongGuesses(5), offered("second")), Exhausted, 0},
		"nor if it is undone":            {after(wrongGuesses(2), offered("second"), wrongGuesses(1), aborted("second")), Pending, 2},
		"nor those spent on its code":    {after(wrongGuesses(2), offered("second"), wrongGuesses(3), finished("second")), Pending, 2},
		"nor with one guess budget":      {after(keepAttempts, wrongGuesses(3), resent("second")), Pending, 2},
	} {
		if status, left := c.story.Status(c.story.rules), c.story.AttemptsRemaining(c.story.rules); status != c.status || left != c.attempts {
			t.Errorf("%s: %s with %d attempts, want %s with %d", name, status, left, c.status, c.attempts)
		}
	}
}

func TestOnlyTheNewestDeliveriesAreKept(t *testing.T) {
	s := after(firstTurn, codeStored("first"))
	s.Finish(s.rules, "first", []Delivery{{Provider: "a"}, {Provider: "b"}})
	offered("second")(s)
	s.Finish(s.rules, "second", []Delivery{{Provider: "c"}, {Provider: "d"}, {Provider: "e"}})
	s.Finish(s.rules, "first", []Delivery{{Provider: "late"}})
	if got := fmt.Sprint(s.Providers("")); got != "[b c d e]" {
		t.Errorf("got %s", got)
	}
}
