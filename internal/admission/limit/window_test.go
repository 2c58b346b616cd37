package limit

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
)

var start = time.Date(2026, 4, 29, 20, 0, 0, 0, time.UTC)

func TestAdmitsExactlyWhileEveryWindowHasRoom(t *testing.T) {
	r, rates := rand.New(rand.NewPCG(1, 2)), []Rate{{3, 10 * time.Millisecond}, {7, 50 * time.Millisecond}}
	var w Window
	var admitted []time.Time
	room := func(now time.Time) bool {
		for _, rate := range rates {
			if n := len(admitted); n >= rate.Count && now.Sub(admitted[n-rate.Count]) < rate.Per {
				return false
			}
		}
		return true
	}
	now := start
	for i := range 5000 {
		now = now.Add(time.Duration(r.IntN(8)) * time.Millisecond)
		_, err := w.Admit(fmt.Sprint(i), now, rates)
		exceeded, refused := errors.AsType[ExceededError](err)
		switch retry := now.Add(exceeded.RetryAfter); {
		case refused == room(now):
			t.Fatalf("request %d: got %v", i, err)
		case refused && (!room(retry) || room(retry.Add(-time.Millisecond))):
			t.Fatalf("request %d: %v is not the shortest wait", i, exceeded.RetryAfter)
		case !refused:
			admitted = append(admitted, now)
		}
		if len(w) > 7 {
			t.Fatalf("the window holds %d hits", len(w))
		}
	}
}

func TestSlowClockCannotShortenAHitsLife(t *testing.T) {
	var w Window
	rates := []Rate{{2, time.Minute}}
	for id, at := range []time.Time{start, start.Add(-time.Second)} {
		if _, err := w.Admit(fmt.Sprint(id), at, rates); err != nil {
			t.Fatal(err)
		}
	}
	w.Remove("0")
	if used := w.Used(start.Add(time.Minute-time.Millisecond), time.Minute); used != 1 {
		t.Errorf("%d hits count, want 1", used)
	}
}

func FuzzWindowText(f *testing.F) {
	for _, seed := range []string{"", "AZ3a1b2AX+zrZv8", "AZ3a", "!"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var w, again Window
		if w.UnmarshalText(text) != nil {
			return
		}
		written, _ := w.MarshalText()
		if err := again.UnmarshalText(written); err != nil || fmt.Sprint(again) != fmt.Sprint(w) {
			t.Errorf("%v came back as %v, %v", w, again, err)
		}
		if _, err := w.Admit("id", start, []Rate{{2, time.Hour}}); err == nil && len(w) == 0 {
			t.Error("admitted without counting")
		}
	})
}

func TestHighLimitStaysSmallAndIsNeverPassed(t *testing.T) {
	for _, c := range []struct {
		rate Rate
		// load is the traffic as a share of the limit.
		load float64
	}{{Rate{61, time.Minute}, 3}, {Rate{500, time.Hour}, 0.9}, {Rate{500, time.Hour}, 2}, {Rate{MaxCount, time.Hour}, 1.2}} {
		var w Window
		var admitted []time.Time
		requests := int(3 * c.load * float64(c.rate.Count))
		for i := range requests {
			now := start.Add(3 * c.rate.Per / time.Duration(requests) * time.Duration(i)).Truncate(time.Millisecond)
			_, err := w.Admit(fmt.Sprint(i), now, []Rate{c.rate})
			// sinceNth is the time since the event that a full window would hold as its oldest.
			sinceNth := 2 * c.rate.Per
			if n := len(admitted); n >= c.rate.Count {
				sinceNth = now.Sub(admitted[n-c.rate.Count])
			}
			if err == nil && sinceNth < c.rate.Per || err != nil && sinceNth > c.rate.Per+c.rate.Per/slicesPerSpan || len(w) > maxHits {
				t.Fatalf("%+v, request %d: %v after %v, with %d hits", c, i, err, sinceNth, len(w))
			}
			if err == nil {
				admitted = append(admitted, now)
			}
		}
	}
}
