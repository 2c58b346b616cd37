// Package limit admits at most N events in any window of a given length, across all instances.
//
// It keeps the time of each admitted event. A counter per fixed window would be smaller, but admits
// 2N across the window's edge.
package limit

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"slices"
	"time"
)

// MaxCount is the largest N, which keeps a full Window well inside DynamoDB's item size.
const MaxCount = 10_000

// Rate is Count events in any span of length Per.
type Rate struct {
	Count int
	Per   time.Duration
}

// ExceededError is a refusal, with the time until there is room.
type ExceededError struct{ RetryAfter time.Duration }

func (ExceededError) Error() string { return "limit exceeded" }

// Window holds the admitted events that may still count, oldest first.
type Window []hit

// hit is a time in Unix milliseconds (6 bytes) and a digest of the request's id (5 bytes), packed
// so that sixty fit in one billed kilobyte.
type hit [11]byte

func newHit(id string, at time.Time) (h hit) {
	copy(h[:6], binary.BigEndian.AppendUint64(nil, uint64(at.UnixMilli()))[2:]) //nolint:gosec // Not before 1970.
	digest := sha256.Sum256([]byte(id))
	copy(h[6:], digest[:])
	return h
}

func (h hit) at() time.Time {
	return time.UnixMilli(int64(binary.BigEndian.Uint64(h[:]) >> 16)) //nolint:gosec // 48 bits fit.
}

func (h hit) sameRequest(other hit) bool { return [5]byte(h[6:]) == [5]byte(other[6:]) }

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
	if slices.ContainsFunc(*w, next.sameRequest) {
		return at.Add(span), nil
	}
	if wait := w.Wait(now, rates); wait > 0 {
		return time.Time{}, ExceededError{wait}
	}
	*w = append((*w)[len(*w)-w.Used(now, span):], next)
	return at.Add(span), nil
}

// Remove takes back the event with this id.
func (w *Window) Remove(id string) {
	*w = slices.DeleteFunc(*w, newHit(id, time.UnixMilli(0)).sameRequest)
}

// Used counts the events in the span that ends at now.
func (w Window) Used(now time.Time, span time.Duration) int {
	first := slices.IndexFunc(w, func(h hit) bool { return h.at().Add(span).After(now) })
	if first < 0 {
		return 0
	}
	return len(w) - first
}

// Wait is the time until every rate has room, or zero.
func (w Window) Wait(now time.Time, rates []Rate) (wait time.Duration) {
	for _, rate := range rates {
		if len(w) >= rate.Count {
			wait = max(wait, w[len(w)-rate.Count].at().Add(rate.Per).Sub(now))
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

// MarshalText writes the hits end to end, in base64.
func (w Window) MarshalText() ([]byte, error) {
	var packed []byte
	for _, h := range w {
		packed = append(packed, h[:]...)
	}
	return base64.RawStdEncoding.AppendEncode(nil, packed), nil
}

// UnmarshalText reverses MarshalText.
func (w *Window) UnmarshalText(text []byte) error {
	packed, err := base64.RawStdEncoding.AppendDecode(nil, text)
	if err != nil || len(packed)%len(hit{}) != 0 {
		return errors.New("malformed limit window")
	}
	*w = nil
	for chunk := range slices.Chunk(packed, len(hit{})) {
		*w = append(*w, hit(chunk))
	}
	return nil
}
