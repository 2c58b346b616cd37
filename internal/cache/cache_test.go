package cache

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/phone-otp/phone-otp/internal/timeout"
)

var errDown = errors.New("down")

func TestGet(t *testing.T) {
	type get struct {
		// after is the time since the last get. The source gives 1, 2, 3 and so on, also counting the
		// loads that fail because it is down. want is 0 for an error.
		after time.Duration
		down  bool
		want  int
	}
	for name, gets := range map[string][]get{
		"keeps a value for its age":     {{0, false, 1}, {time.Minute - 1, false, 1}, {1, false, 2}},
		"reloads if the clock jumps":    {{0, false, 1}, {-time.Second, false, 2}},
		"fails with no last good value": {{0, true, 0}, {0, false, 2}},
		"falls back, and retries soon":  {{0, false, 1}, {time.Minute, true, 1}, {retryAfter - 1, false, 1}, {1, false, 3}},
		"but not for ever":              {{0, false, 1}, {time.Hour - 1, true, 1}, {1, true, 0}, {0, false, 4}},
	} {
		now, loads, down := time.Unix(1e9, 0), 0, false
		v := Value[int]{MaxAge: time.Minute, MaxStale: time.Hour, Now: func() time.Time { return now }, Load: func(context.Context) (int, error) {
			if loads++; down {
				return 0, errDown
			}
			return loads, nil
		}}
		for i, g := range gets {
			now, down = now.Add(g.after), g.down
			if got, err := v.Get(t.Context()); got != g.want || errors.Is(err, errDown) != (g.want == 0) {
				t.Errorf("%s, get %d: got %d, %v; want %d", name, i, got, err, g.want)
			}
		}
	}
}

func TestHungSourceHoldsUpARequestOnlyBriefly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		v := Value[int]{MaxAge: time.Minute, Now: time.Now, Load: func(context.Context) (int, error) { return 7, nil }}
		if _, err := v.Reload(t.Context()); err != nil {
			t.Fatal(err)
		}
		v.Load = func(ctx context.Context) (int, error) { <-ctx.Done(); return 0, ctx.Err() }
		time.Sleep(time.Minute)
		start := time.Now()
		if got, err := v.Get(t.Context()); got != 7 || err != nil || time.Since(start) != timeout.CacheReload {
			t.Errorf("got %d, %v after %v on the test's clock", got, err, time.Since(start))
		}
	})
}
