package challenge

import (
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/timeout"
)

func noCooldown(s *story) { s.rules.ResendCooldown = 0 }

func threeResends(s *story) { resent("second")(s); resent("third")(s); resent("fourth")(s) }

func TestTakeResendTurn(t *testing.T) {
	for name, c := range map[string]struct {
		story *story
		want  error
	}{
		"after the cooldown":        {after(wait(30 * time.Second)), nil},
		"within it":                 {after(wait(10 * time.Second)), CooldownError{20 * time.Second}},
		"with no attempts left":     {after(wrongGuesses(5), wait(time.Minute)), nil},
		"unless none would be left": {after(keepAttempts, wrongGuesses(5), wait(time.Minute)), ErrResendCap},
		"the cap before cooldown":   {after(threeResends), ErrResendCap},
		"used before the cap":       {after(threeResends, verified), ErrNotOpen},
		"expired":                   {after(wait(10 * time.Minute)), ErrNotOpen},
		"no such challenge":         {after(erased), ErrNotOpen},

		"while another is under way":     {after(noCooldown, offered("second")), CooldownError{timeout.Turn}},
		"once that one's turn is over":   {after(noCooldown, offered("second"), wait(timeout.Turn)), nil},
		"an unfinished one counts":       {after(resent("second"), resent("third"), offered("fourth"), wait(time.Minute)), ErrResendCap},
		"an undone one does not":         {after(resent("second"), resent("third"), offered("fourth"), aborted("fourth")), nil},
		"the same request, written anew": {after(offered("mine")), nil},
	} {
		wantError(t, name, c.story.TakeResendTurn(c.story.rules, "mine", c.story.now), c.want)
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
	if s.StoreCode(s.rules, "other", s.code("other")) || s.Resends != 0 || s.Current().Hash != "second" {
		t.Errorf("got %+v", s.Challenge)
	}
	finished("second")(s)
	finished("second")(s)
	if s.Resends != 1 || s.Codes[0].Hash != "second" {
		t.Errorf("got %+v", s.Challenge)
	}
}

func firstTurn(s *story) {
	erased(s)
	check(s.TakeFirstTurn("first", Challenge{Purpose: SignUp}, 0, s.now))
}

func TestTakeFirstTurn(t *testing.T) {
	for name, c := range map[string]struct {
		story *story
		want  error
	}{
		"nobody has it":                  {after(erased), nil},
		"another has":                    {after(firstTurn, wait(timeout.StalledTurn-1)), ErrTurnTaken},
		"and has stalled":                {after(firstTurn, wait(timeout.StalledTurn)), nil},
		"it may be texting":              {after(firstTurn, codeStored("first"), wait(timeout.FirstMessage-1)), ErrTurnTaken},
		"it may have texted":             {after(firstTurn, codeStored("first"), wait(timeout.FirstMessage)), ErrAlreadySent},
		"it has finished":                {after(firstTurn, codeStored("first"), finished("first")), ErrAlreadySent},
		"its text definitely did not go": {after(firstTurn, codeStored("first"), aborted("first")), nil},
	} {
		wantError(t, name, c.story.TakeFirstTurn("mine", Challenge{}, timeout.StalledTurn, c.story.now), c.want)
		if c.want == nil && c.story.StoreCode(c.story.rules, "first", c.story.code("first")) {
			t.Errorf("%s: the other could still store its code", name)
		}
	}
}

func TestRepeatThatHasNotWaitedLeavesASlowTurnAlone(t *testing.T) {
	for age, want := range map[time.Duration]error{timeout.StalledTurn: ErrTurnTaken, timeout.Turn: nil} {
		s := after(firstTurn, wait(age))
		wantError(t, age.String(), s.TakeFirstTurn("mine", Challenge{}, 0, s.now), want)
	}
}

func TestAbandonedFirstMessageIsNoResend(t *testing.T) {
	s := after(firstTurn, codeStored("first"), offered("second"), aborted("second"))
	if wantError(t, "its code", s.guess("first"), nil); s.Resends != 0 {
		t.Errorf("got %+v", s.Challenge)
	}
}

func TestWithdraw(t *testing.T) {
	canceled := func(s *story) { check(s.Cancel("other", s.now)) }
	for name, c := range map[string]struct {
		story             *story
		id                string
		guessedAt, exists bool
		status            Status
	}{
		"a first turn":              {after(firstTurn), "first", false, false, Pending},
		"an untried first code":     {after(firstTurn, codeStored("first")), "first", false, false, Pending},
		"one that was guessed at":   {after(firstTurn, codeStored("first"), wrongGuesses(1)), "first", true, false, Pending},
		"one that was guessed":      {after(firstTurn, codeStored("first"), verified), "first", true, true, Verified},
		"one that was canceled":     {after(firstTurn, codeStored("first"), canceled), "first", false, true, Canceled},
		"another's turn":            {after(firstTurn, codeStored("first"), wrongGuesses(1)), "other", false, true, Pending},
		"an untried resend":         {after(wrongGuesses(2), offered("second")), "second", false, true, Pending},
		"a resend that met a guess": {after(offered("second"), wrongGuesses(1)), "second", true, true, Pending},
	} {
		if s := c.story; s.Withdraw(c.id, nil) != c.guessedAt || s.Exists() != c.exists || s.Status(s.rules) != c.status {
			t.Errorf("%s: left %+v", name, s.Challenge)
		}
	}
}
