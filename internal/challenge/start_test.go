package challenge

import (
	"testing"

	"github.com/phone-otp/phone-otp/internal/timeout"
)

func begun(s *story) { erased(s); check(s.BeginStart("first", "", s.now)) }

func codeStored(s *story) { check(s.StoreFirstCode("first", Challenge{Code: s.code("first")})) }

func TestBeginStart(t *testing.T) {
	for name, c := range map[string]struct {
		story   *story
		stalled string
		want    error
	}{
		"nobody has begun":               {after(erased), "", nil},
		"another has":                    {after(begun), "", ErrStarting},
		"and is found stalled":           {after(begun), "first", nil},
		"a third was found stalled":      {after(begun), "third", ErrStarting},
		"and its lease is over":          {after(begun, wait(timeout.Lease)), "", nil},
		"it may be texting":              {after(begun, codeStored), "first", ErrStarting},
		"it may have texted":             {after(begun, codeStored, wait(timeout.Lease)), "first", ErrStarted},
		"it has finished":                {after(begun, codeStored, func(s *story) { s.FinishStart(nil) }), "", ErrStarted},
		"its text definitely did not go": {after(begun, codeStored, func(s *story) { s.AbortStart("first", Code{}) }), "", nil},
	} {
		wantError(t, name, c.story.BeginStart("mine", c.stalled, c.story.now), c.want)
		if c.want == nil {
			wantError(t, name+", then the other's code", c.story.StoreFirstCode("first", Challenge{}), ErrStarting)
		}
	}
}

func TestAbortStart(t *testing.T) {
	for name, c := range map[string]struct {
		story             *story
		guessedAt, exists bool
	}{
		"untried":              {after(begun, codeStored), false, false},
		"guessed at":           {after(begun, codeStored, wrongGuesses(1)), true, false},
		"guessed right":        {after(begun, codeStored, verified), true, true},
		"another's start":      {after(resent("second")), false, true},
		"Starting was dropped": {after(wrongGuesses(1)), true, false},
	} {
		if guessedAt := c.story.AbortStart("first", Code{Hash: "first"}); guessedAt != c.guessedAt || c.story.Exists() != c.exists || c.story.Starting != nil {
			t.Errorf("%s: guessed at %t, leaving %+v", name, guessedAt, c.story.Challenge)
		}
	}
}
