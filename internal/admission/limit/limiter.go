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

// Spend admits the request with this id to a window, as read or as supposed absent, or returns an
// ExceededError. Calling refund takes it back.
func (l Limiter) Spend(
	ctx context.Context, window store.Record[Window], id string, rates ...Rate,
) (refund func(context.Context) error, err error) {
	spent, err := store.Update(ctx, l.Store, window, func(w *Window) (time.Time, error) {
		return w.Admit(id, l.Now(), rates)
	})
	if errors.Is(err, store.ErrContended) {
		// The table is well: this one key is being hit faster than it can be counted.
		return nil, ExceededError{time.Second}
	}
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context) error {
		_, err := store.Update(ctx, l.Store, spent, func(w *Window) (time.Time, error) {
			w.Remove(id)
			return l.Now().Add(longest(rates)), nil
		})
		return err
	}, nil
}
