package limit

import (
	"context"
	"errors"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

// Limiter keeps one Window per key in the store.
type Limiter struct {
	Store store.Store
	Now   func() time.Time
}

// Spend admits the request with this id to the window at key, or returns an ExceededError. repeat means
// that the window already held the id, so nothing was counted.
func (l Limiter) Spend(ctx context.Context, key, id string, rates ...Rate) (repeat bool, err error) {
	// Most windows are new, so it writes before it reads.
	_, err = store.Update(ctx, l.Store, store.Absent[Window](key), func(w *Window) (time.Time, error) {
		repeat = w.holds(id, l.Now(), longest(rates))
		return w.Admit(id, l.Now(), rates)
	})
	if errors.Is(err, store.ErrContended) {
		// The table is working, but this one key is hit faster than its requests can be counted.
		return false, ExceededError{RetryAfter: time.Second, Contended: true}
	}
	return repeat, err
}

// Refund takes a request out of its window, if it is there.
func (l Limiter) Refund(ctx context.Context, key, id string, rates ...Rate) error {
	window, err := store.Read[Window](ctx, l.Store, key)
	if err != nil {
		return err
	}
	_, err = store.Update(ctx, l.Store, window, func(w *Window) (time.Time, error) {
		w.Remove(id)
		return l.Now().Add(longest(rates)), nil
	})
	return err
}
