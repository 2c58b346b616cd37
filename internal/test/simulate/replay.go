package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/store/memory"
)

var midnight = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)

// A share is part out of whole.
type share struct{ part, whole int }

func (s *share) count(isPart bool) {
	s.whole++
	if isPart {
		s.part++
	}
}

func (s share) plus(o share) share { return share{s.part + o.part, s.whole + o.whole} }

func (s share) percent() float64 { return 100 * float64(s.part) / float64(s.whole) }

// An outcome covers the measured day.
type outcome struct {
	// stopped is the attack's requests that got no text.
	stopped share
	// refused is the real users who had any request refused. during narrows them to those who came
	// while the attack ran, and reachable to those whose carrier was up.
	refused, during, reachable share
}

// An event is a visit's nth text, or its right code if n is past the last.
type event struct {
	at       time.Duration
	visit, n int
}

func (s scenario) visits(seed uint64) []visit {
	t := &traffic{Rand: rand.New(rand.NewPCG(seed, 0)), verifying: cmp.Or(s.verifying, 0.75)} //nolint:gosec // Runs must repeat.
	if s.perDay > 0 {
		t.ordinary(cmp.Or(s.country, home), s.perDay, -s.daysBefore)
	}
	if s.add != nil {
		s.add(t)
	}
	return t.visits
}

// replay puts visits to a new guard in order of time. The guard sees what it would in production:
// numbers, times and right codes. A refusal ends its visit.
func replay(ctx context.Context, visits []visit, mode guard.Mode) (outcome, error) {
	g, sent := guard.New(memory.New()), make([]int, len(visits))
	for i, e := range timeline(visits) {
		v := visits[e.visit]
		if sent[e.visit] < e.n {
			continue
		}
		number, code := v.phone.String(), v.phone.country.callingCode
		text := guard.Request{
			ID: store.ChangeID(strconv.Itoa(i)), Phone: number, CallingCode: code, Country: strconv.Itoa(code),
			PhoneKey: number, At: midnight.Add(e.at),
		}
		if e.n == len(v.texts) {
			if err := g.Verified(ctx, mode, text); err != nil {
				return outcome{}, fmt.Errorf("verify: %w", err)
			}
			continue
		}
		d, err := g.Admit(ctx, mode, text)
		if err != nil {
			return outcome{}, fmt.Errorf("admit: %w", err)
		}
		if !d.Refused {
			sent[e.visit]++
		}
	}
	return tally(visits, sent), nil
}

func timeline(visits []visit) []event {
	var events []event
	for i, v := range visits {
		for n, at := range v.texts {
			events = append(events, event{at, i, n})
		}
		if n := len(v.texts); v.typing > 0 {
			events = append(events, event{v.texts[n-1] + v.typing, i, n})
		}
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.at, b.at) })
	return events
}

// tally scores visits by how many texts each was sent.
func tally(visits []visit, sent []int) outcome {
	var o outcome
	start, end := day, -day
	for i, v := range visits {
		if v.bot {
			o.stopped = o.stopped.plus(share{len(v.texts) - sent[i], len(v.texts)})
			start, end = min(start, v.texts[0]), max(end, v.texts[0])
		}
	}
	for i, v := range visits {
		at, refused := v.texts[0], sent[i] < len(v.texts)
		if v.bot || at < 0 {
			continue
		}
		o.refused.count(refused)
		if start <= at && at <= end {
			o.during.count(refused)
		}
		if !v.undeliverable {
			o.reachable.count(refused)
		}
	}
	return o
}
