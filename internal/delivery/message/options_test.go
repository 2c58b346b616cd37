package message

import (
	"testing"
	"time"
)

func TestTheMostSpecificOverrideWins(t *testing.T) {
	o := Options{Templates: map[string]string{"fr": "fr", "de/2fa-setup": "de/2fa-setup"}}
	if got, ok := o.Override("de", "login-2fa"); ok {
		t.Errorf("got the unrelated override %q", got)
	}
	for _, key := range []string{"*", "*/login-2fa", "de", "de/login-2fa"} {
		o.Templates[key] = key
		if got, ok := o.Override("de", "login-2fa"); !ok || got != key {
			t.Errorf("got %q, want %q", got, key)
		}
	}
}

func TestAnElapsedLifetimeIsZeroMinutes(t *testing.T) {
	if got := (Options{}).Render("{minutes}", "012345", -time.Hour); got != "0" {
		t.Errorf("got %q", got)
	}
}
