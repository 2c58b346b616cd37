package guard_test

import (
	"errors"
	"maps"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/store"
)

// roundTrip passes on synctest's clock, where it keeps parallel callers in step.
func roundTrip(call) error { time.Sleep(time.Millisecond); return nil }

func TestBoundsHoldAcrossParallelInstances(t *testing.T) {
	for _, tc := range []struct {
		name    string
		pattern func(int) string
		// idle, if set, is the time since an earlier flood.
		idle time.Duration
		want int64
	}{
		{"range", inRange, 0, 8},
		{"two ranges", interleaved, 0, 16},
		{"prefix", inPrefix, 0, 40},
		{"country", inCountry, 0, 100},
		{"unproven", everywhere, 0, 200},
		{"as a restriction ends", inPrefix, 10 * time.Minute, 5},
		{"on a faded debt", inPrefix, 20 * day, 40},
	} {
		t.Run(tc.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				f := newFixture(t)
				if tc.idle > 0 {
					f.flood(50, tc.pattern)
					f.wait(tc.idle)
				}
				before, s := f.sent("unproven#unproven"), f.watch(roundTrip)
				var admitted atomic.Int64
				var wg sync.WaitGroup
				for n := range 300 {
					wg.Go(func() {
						time.Sleep(time.Duration(n%3) * time.Millisecond)
						if d, err := guard.New(s).Admit(t.Context(), guard.Enforce, f.text(tc.pattern(n))); err != nil {
							t.Error(err)
						} else if !d.Refused {
							admitted.Add(1)
						}
					})
				}
				wg.Wait()
				if got, counted := admitted.Load(), f.sent("unproven#unproven")-before; got != tc.want || counted != got {
					t.Errorf("admitted %d texts and counted %d, want %d", got, counted, tc.want)
				}
			})
		})
	}
}

func TestALostRaceIsUncountedAndItsCaptchaPassedRetryCounted(t *testing.T) {
	f := newFixture(t)
	rival := &fixture{T: t, guard: f.guard, mode: f.mode, now: f.now}
	rival.ids.Store(1000)
	var once sync.Once
	f.watch(func(c call) error {
		if c.op == "add" {
			once.Do(func() { rival.flood(40, inPrefix) })
		}
		return nil
	})
	text := f.text(inRange(0))
	f.expectFor(text, "prefix_restricted")
	refused := f.sent("range#+447400123")
	text.CaptchaPassed = true
	f.expectFor(text, "vouched")
	if vouched := f.sent("range#+447400123"); refused != 0 || vouched != 1 {
		t.Errorf("the range counted %d texts and then %d, want 0 and 1", refused, vouched)
	}
}

func TestAStoreFaultIsAnErrorAndCountsNothing(t *testing.T) {
	for _, broken := range []call{
		{op: "get", key: "operator#"}, {op: "get", key: "#recent#"}, {op: "get", key: "#range#"},
		{op: "get", key: "#unproven#"}, {op: "swap", key: "#range#"}, {op: "add", key: "#country#"},
	} {
		t.Run(broken.op+" "+broken.key, func(t *testing.T) {
			f := newFixture(t)
			f.expect(inRange(0), "clear")
			f.watch(func(c call) error {
				if c.op == broken.op && strings.Contains(c.key, broken.key) {
					return store.ErrUnavailable
				}
				return nil
			})
			if _, err := f.guard.Admit(t.Context(), guard.Enforce, f.text(inRange(1))); !errors.Is(err, store.ErrUnavailable) {
				t.Errorf("got error %v", err)
			}
			if got := f.sent("range#+447400123"); got != 1 {
				t.Errorf("the range counted %d texts, want only the first", got)
			}
		})
	}
}

func TestStoreCalls(t *testing.T) {
	for _, tc := range []struct {
		name   string
		act    func(*fixture)
		calls  map[string]int
		rounds time.Duration
	}{
		{"admit", func(f *fixture) { f.expect(inPrefix(9), "clear") }, map[string]int{"get": 4, "add": 3}, 4},
		{"refuse", func(f *fixture) { f.expect("+447500000999", "range_restricted") }, map[string]int{"get": 4}, 1},
		{"verify", func(f *fixture) { f.verify(inPrefix(9)) }, map[string]int{"add": 3, "swap": 1}, 1},
	} {
		t.Run(tc.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				f := newFixture(t)
				s := f.watch(roundTrip)
				for n := range 9 {
					f.signUp(inPrefix(n))
				}
				f.flood(9, func(int) string { return "+447500000000" })
				s.calls = nil
				start, calls := time.Now(), map[string]int{}
				tc.act(f)
				for _, c := range s.calls {
					calls[c.op]++
				}
				if rounds := time.Since(start) / time.Millisecond; !maps.Equal(calls, tc.calls) || rounds != tc.rounds {
					t.Errorf("made %v in %d rounds, want %v in %d", calls, rounds, tc.calls, tc.rounds)
				}
			})
		})
	}
}

func TestWritesExpireAndNameNoPhone(t *testing.T) {
	f := newFixture(t)
	s := f.watch(nil)
	f.signUp(inRange(456))
	f.flood(20, func(int) string { return inRange(456) })
	for _, c := range s.calls {
		if strings.Contains(c.key, "7400123456") {
			t.Errorf("key %s holds the number", c.key)
		}
		if c.op != "get" && (!strings.HasPrefix(c.key, "guard#") || !c.expires.Equal(f.now.Add(30*day))) {
			t.Errorf("wrote %s to expire at %v", c.key, c.expires)
		}
	}
}
