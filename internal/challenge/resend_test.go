package challenge

import (
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/timeout"
)

func noCooldown(s *story) { s.rules.ResendCooldown = 0 }

func threeResends(s *story) { resent("second")(s); resent("third")(s); resent("fourth")(s) }

func TestBeginResend(t *testing.T) {
	for name, c := range map[string]struct {
		story *story
		want  error
	}{
		"after the cooldown":        {after(wait(30 * time.Second)), nil},
		"within it":                 {after(wait(10 * time.Second)), CooldownError{20 * time.Second}},
		"with no attempts left":     {after(wrongGuesses(5), wait(time.Minute)), nil},
		"unless none would be left": {after(keepAttempts, wrongGuesses(5), wait(time.Minute)), ErrResendCap},
		"the cap before cooldown":   {after(threeResends), ErrResendCap},
		"used before the cap":       {after(threeResends, verified), ErrNotResendable},
		"expired":                   {after(wait(10 * time.Minute)), ErrNotResendable},
		"no such challenge":         {after(erased), ErrNotResendable},

		"while another is under way":     {after(noCooldown, offered("second")), CooldownError{timeout.Lease}},
		"once that one's lease is over":  {after(noCooldown, offered("second"), wait(timeout.Lease)), nil},
		"an unfinished one counts":       {after(resent("second"), resent("third"), offered("fourth"), wait(time.Minute)), ErrResendCap},
		"an undone one does not":         {after(resent("second"), resent("third"), offered("fourth"), aborted("fourth")), nil},
		"the same request, written anew": {after(offered("mine")), nil},
	} {
		wantError(t, name, c.story.BeginResend(c.story.rules, "mine", c.story.now), c.want)
	}
}

func TestResendAvailableAt(t *testing.T) {
	slowCooldown := func(s *story) { s.rules.ResendCooldown = s.rules.TTL }
	for name, c := range map[string]struct {
		story *story
		// want is from the start, or 0 if no resend can succeed.
		want time.Duration
	}{
		"new":                {after(), 30 * time.Second},
		"resent":             {after(resent("second")), time.Minute},
		"used":               {after(verified), 0},
		"out of resends":     {after(threeResends), 0},
		"would expire first": {after(slowCooldown), 0},
	} {
		if at, ok := c.story.ResendAvailableAt(c.story.rules); ok != (c.want > 0) || ok && at.Sub(start) != c.want {
			t.Errorf("%s: got %v, %t", name, at, ok)
		}
	}
}

func TestOnlyTheRequestThatBeganAResendCanContinueIt(t *testing.T) {
	s := after(offered("second"), finished("other"), aborted("other"))
	wantError(t, "offer", s.Offer(s.rules, "other", s.code("other")), ErrNotResendable)
	if s.Resends != 0 || s.Current().Hash != "second" {
		t.Errorf("got %+v", s.Challenge)
	}
	finished("second")(s)
	finished("second")(s)
	if s.Resends != 1 || s.Code.Hash != "second" {
		t.Errorf("got %+v", s.Challenge)
	}
}

func TestAbortSaysWhetherTheNewCodeMetAGuess(t *testing.T) {
	for want, s := range map[bool]*story{
		false: after(wrongGuesses(2), offered("second")),
		true:  after(offered("second"), wrongGuesses(1)),
	} {
		if got := s.AbortResend("second", nil); got != want {
			t.Errorf("got %t, want %t", got, want)
		}
	}
}
