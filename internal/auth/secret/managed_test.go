package secret

import (
	"context"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/cache"
)

func TestFindFollowsARotationButRereadsOnlyNowAndThen(t *testing.T) {
	now, versions, reads := time.Unix(1e9, 0), []string{"first", ""}, 0
	m := new(managed)
	for age, value := range []*cache.Value[string]{&m.current, &m.previous} {
		value.MaxAge, value.Now = MaxAge, func() time.Time { return now }
		value.Load = func(context.Context) (string, error) { reads++; return versions[age], nil }
	}
	for i, step := range []struct {
		after           time.Duration
		rotate, offered string
		found           bool
		reads           int
	}{
		{0, "", "first", true, 1}, {0, "", "", false, 3}, {0, "", "wrong", false, 3},
		{rereadEvery, "second", "second", true, 5}, {0, "", "first", true, 5},
		{MaxAge, "third", "first", false, 8},
	} {
		if now = now.Add(step.after); step.rotate != "" {
			versions = []string{step.rotate, versions[0]}
		}
		if found, err := m.Find(t.Context(), Equals(step.offered)); found != step.found || reads != step.reads || err != nil {
			t.Errorf("step %d: found %t after %d reads, %v", i, found, reads, err)
		}
	}
}
