package challenge

import (
	"testing"
	"time"
)

func TestConsume(t *testing.T) {
	right := Expectation{Purpose: TwoFactor, Subject: "user-1"}
	withPhone := func(e164 string) Expectation { return Expectation{Purpose: TwoFactor, Phone: e164, Subject: "user-1"} }
	consumedBy := func(id string) step { return func(s *story) { check(s.Consume(s.rules, id, "", right, s.now)) } }
	for name, c := range map[string]struct {
		story    *story
		expected Expectation
		want     error
	}{
		"verified":          {after(verified), right, nil},
		"not verified":      {after(wrongGuesses(1)), right, ErrNotVerified},
		"no such challenge": {after(erased), right, ErrNotFound},

		"its phone":           {after(verified), withPhone("+5491123456789"), nil},
		"in another spelling": {after(verified), withPhone("+541123456789"), nil},
		"another phone":       {after(verified), withPhone("+5491123456780"), ErrMismatch},
		"another purpose":     {after(verified), Expectation{Purpose: ProfilePhone, Subject: "user-1"}, ErrMismatch},
		"another subject":     {after(verified), Expectation{Purpose: TwoFactor, Subject: "user-2"}, ErrMismatch},
		"no subject":          {after(verified), Expectation{Purpose: TwoFactor}, ErrMismatch},

		"the window runs from the verification": {after(wait(9*time.Minute), verified, wait(10*time.Minute-time.Millisecond)), right, nil},
		"and ends on time":                      {after(verified, wait(10*time.Minute)), right, ErrConsumeExpired},

		"after another request":          {after(verified, consumedBy("other")), right, ErrAlreadyConsumed},
		"the same request, much later":   {after(verified, consumedBy("mine"), wait(time.Hour)), right, nil},
		"the same request, other fields": {after(verified, consumedBy("mine")), withPhone("+447400123456"), ErrMismatch},
	} {
		wantError(t, name, c.story.Consume(c.story.rules, "mine", "", c.expected, c.story.now), c.want)
	}
}
