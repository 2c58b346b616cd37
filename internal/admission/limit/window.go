// Package limit admits at most N events in any window of a given length, across all instances.
//
// It keeps the time of each admitted event. A counter per fixed window would be smaller, but admits
// 2N across the window's edge.
package limit

import (
	"slices"
	"time"
)

// MaxCount is the largest N that a setting may give.
const MaxCount = 10_000

// A Window holds at most maxHits, which keeps its item under a kilobyte at any limit. Beyond that,
// all but the newest keptHits are merged into one hit for each slice of the span. The newest keep
// their ids, so that they can be refunded, and recognised when a write is repeated.
const (
	maxHits       = 60
	keptHits      = 20
	slicesPerSpan = 36
)

// Rate is Count events in any span of length Per.
type Rate struct {
	Count int
	Per   time.Duration
}

// ExceededError is a refusal, with the time until there is room.
type ExceededError struct {
	RetryAfter time.Duration
	// Contended means that the window may have room, but too many were writing to it at once.
	Contended bool
}

func (ExceededError) Error() string { return "limit exceeded" }

// Window holds the admitted events that may still count, oldest first.
type Window []hit

// Admit records the event if every rate has room, and returns when the window stops mattering.
// An id that it already holds is admitted without counting again.
func (w *Window) Admit(id string, now time.Time, rates []Rate) (time.Time, error) {
	// Instances' clocks differ a little. Never recording a time before the last keeps the order,
	// and errs on the side of the limit.
	at := now
	if n := len(*w); n > 0 && (*w)[n-1].at().After(now) {
		at = (*w)[n-1].at()
	}
	next, span := newHit(id, at), longest(rates)
	if w.holds(id, now, span) {
		return at.Add(span), nil
	}
	if wait := w.Wait(now, rates); wait > 0 {
		return time.Time{}, ExceededError{RetryAfter: wait}
	}
	if *w = append(w.within(now, span), next); len(*w) > maxHits {
		*w = w.merge(span)
	}
	return at.Add(span), nil
}

func (w Window) holds(id string, now time.Time, span time.Duration) bool {
	live := w.within(now, span)
	return len(live) > 0 && slices.ContainsFunc(live, newHit(id, now).sameRequest)
}

// merge moves each old hit forward to the end of its slice of time. An event then counts for up to
// one slice longer than it should, and never shorter, so the limit still holds.
func (w Window) merge(span time.Duration) (merged Window) {
	old, kept := w[:len(w)-keptHits], w[len(w)-keptHits:]
	slice := max(span.Milliseconds()/slicesPerSpan, 1)
	for _, h := range old {
		end := (h.at().UnixMilli() + slice - 1) / slice * slice
		at, count := time.UnixMilli(min(end, kept[0].at().UnixMilli())), h.count()
		if last := len(merged) - 1; last >= 0 && merged[last].at().Equal(at) {
			merged, count = merged[:last], count+merged[last].count()
		}
		merged = append(merged, mergedHit(count, at))
	}
	return append(merged, kept...)
}

// Remove takes back the event with this id.
func (w *Window) Remove(id string) {
	*w = slices.DeleteFunc(*w, newHit(id, time.UnixMilli(0)).sameRequest)
}

func (w Window) within(now time.Time, span time.Duration) Window {
	for len(w) > 0 && !w[0].at().Add(span).After(now) {
		w = w[1:]
	}
	return w
}

// Used counts the events in the span that ends at now.
func (w Window) Used(now time.Time, span time.Duration) (events int) {
	for _, h := range w.within(now, span) {
		events += h.count()
	}
	return events
}

// Wait is the time until every rate has room, or zero.
func (w Window) Wait(now time.Time, rates []Rate) (wait time.Duration) {
	for _, rate := range rates {
		events := 0
		for _, h := range slices.Backward(w) {
			if events += h.count(); events >= rate.Count {
				wait = max(wait, h.at().Add(rate.Per).Sub(now))
				break
			}
		}
	}
	return wait
}

func longest(rates []Rate) (span time.Duration) {
	for _, rate := range rates {
		span = max(span, rate.Per)
	}
	return span
}
