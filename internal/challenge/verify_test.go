package challenge

import (
	"testing"
	"time"
)

func TestGuess(t *testing.T) {
	for name, c := range map[string]struct {
		story *story
		code  string
		want  error
	}{
		"right":                     {after(), "first", nil},
		"wrong":                     {after(), "other", WrongCodeError{4}},
		"right on the last attempt": {after(wrongGuesses(4)), "first", nil},
		"right after the last":      {after(wrongGuesses(5)), "first", ErrExhausted},
		"in the last millisecond":   {after(wait(10*time.Minute - time.Millisecond)), "first", nil},
		"at the expiry":             {after(wait(10 * time.Minute)), "first", ErrExpired},
		"twice":                     {after(verified), "first", ErrAlreadyUsed},
		"no such challenge":         {after(erased), "first", ErrUnknown},

		"expired comes before used":   {after(verified, wait(time.Hour)), "first", ErrExpired},
		"used comes before exhausted": {after(wrongGuesses(2), verified, maxAttempts(1)), "first", ErrAlreadyUsed},

		"a resend ends the old code":          {after(resent("second")), "first", WrongCodeError{4}},
		"and starts the lifetime again":       {after(resent("second"), wait(9*time.Minute+59*time.Second)), "second", nil},
		"during a resend, the old code":       {after(offered("second")), "first", nil},
		"during a resend, the new code":       {after(offered("second")), "second", nil},
		"after an undone resend, the old":     {after(offered("second"), aborted("second")), "first", nil},
		"after an undone resend, not the new": {after(offered("second"), aborted("second")), "second", WrongCodeError{4}},

		"after an abandoned resend, the old": {after(offered("second"), offered("third"), aborted("third")), "first", nil},
		"and the abandoned one":              {after(offered("second"), offered("third"), aborted("third")), "second", nil},
		"also after two":                     {after(offered("second"), offered("third"), offered("fourth")), "first", nil},
		"on the same attempts":               {after(wrongGuesses(5), offered("second"), offered("third"), aborted("third")), "first", ErrExhausted},
		"until a resend finishes":            {after(offered("second"), resent("third")), "first", WrongCodeError{4}},

		"the previous code, where accepted": {after(acceptPrevious, resent("second"), wrongGuesses(4)), "first", nil},
		"until its own expiry":              {after(acceptPrevious, resent("second"), wait(9*time.Minute+30*time.Second)), "first", WrongCodeError{4}},
		"but no older one":                  {after(acceptPrevious, resent("second"), resent("third")), "first", WrongCodeError{4}},
		"nor once the newest was used":      {after(acceptPrevious, resent("second"), verified), "first", ErrAlreadyUsed},
	} {
		wantError(t, name, c.story.guess(c.code), c.want)
	}
}

func TestRepeatedClaimAndConfirmCountOnce(t *testing.T) {
	for _, earlier := range []int{0, 4} {
		s := after(wrongGuesses(earlier))
		for range 2 {
			wantError(t, "claim", s.Claim(s.rules, "mine", s.now), nil)
		}
		if len(s.Guesses) != earlier+1 {
			t.Errorf("%d guesses after %d earlier ones", len(s.Guesses), earlier)
		}
		for range 2 {
			wantError(t, "confirm", s.Confirm(s.rules, "mine", s.Current(), s.now), nil)
		}
	}
}

func TestConfirmHoldsOnlyIfTheCodeOutlivedItsComparison(t *testing.T) {
	for name, c := range map[string]struct {
		meanwhile step
		want      error
	}{
		"others use up the attempts": {wrongGuesses(4), nil},
		"another request succeeds":   {verified, ErrAlreadyUsed},
		"a resend replaces the code": {resent("second"), WrongCodeError{5}},
		"the challenge is erased":    {erased, ErrUnknown},
	} {
		s := after()
		matched := s.Current()
		check(s.Claim(s.rules, "mine", s.now))
		c.meanwhile(s)
		wantError(t, name, s.Confirm(s.rules, "mine", matched, s.now), c.want)
	}
}
