package otp

import (
	"testing"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/test/must"
)

func TestChallengeIDDependsOnTheKeyAndAllThatItIsGoodFor(t *testing.T) {
	const key = "7c9e6679-7425-40de-944b-e07fc1f90ae7"
	id := func(key, number string, purpose challenge.Purpose, subject string, backend bool) string {
		call := &Call{Settings: must.Get(settings.Resolve()), Backend: backend}
		target := must.Get(new(Service).NewTarget(t.Context(), call, Request{Phone: phone.Describe(number), Purpose: purpose, Subject: subject}, key))
		if target.Keyed != (key != "") {
			t.Errorf("%+v for the key %q", target, key)
		}
		return target.ID
	}
	first := id(key, "+5491123456789", challenge.SignUp, "", false)
	if again := id(key, "+5491123456789", challenge.SignUp, "", false); again != first {
		t.Errorf("one request gave %s and %s", first, again)
	}
	seen := map[string]bool{first: true}
	for i, other := range []string{
		id("", "+5491123456789", challenge.SignUp, "", false), id("", "+5491123456789", challenge.SignUp, "", false),
		id(key, "+541123456789", challenge.SignUp, "", false), id(key, "+5491123456780", challenge.SignUp, "", false),
		id(key, "+5491123456789", challenge.Login, "", false), id(key, "+5491123456789", challenge.SignUp, "user-1", false),
		id(key, "+5491123456789", challenge.SignUp, "", true),
	} {
		if seen[other] {
			t.Errorf("request %d shares an id", i)
		}
		seen[other] = true
	}
}
