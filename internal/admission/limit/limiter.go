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

// Charge is one admitted request's place in a Window.
type Charge struct {
	// Repeat means that the window already held the id, so nothing was counted.
	Repeat bool

	window store.Record[Window]
	id     store.ChangeID
	span   time.Duration
}

// Spend admits the request with this id to a window, as read or as supposed absent, or returns an
// ExceededError.
func (l Limiter) Spend(ctx context.Context, window store.Record[Window], id store.ChangeID, rates ...Rate) (Charge, error) {
	repeat := false
	spent, err := store.Update(ctx, l.Store, window, func(w *Window) (time.Time, error) {
		repeat = w.holds(string(id), l.Now(), longest(rates))
		return w.Admit(string(id), l.Now(), rates)
	})
	if errors.Is(err, store.ErrContended) {
		// The table is working, but this one key is hit faster than its requests can be counted.
		return Charge{}, ExceededError{RetryAfter: time.Second, Contended: true}
	}
	if err != nil {
		return Charge{}, err
	}
	return Charge{repeat, spent, id, longest(rates)}, nil
}

// Refund takes a request out of its window again. It does nothing for the zero Charge.
func (l Limiter) Refund(ctx context.Context, r Charge) error {
	if r.id == "" {
		return nil
	}
	_, err := store.Update(ctx, l.Store, r.window, func(w *Window) (time.Time, error) {
		w.Remove(string(r.id))
		return l.Now().Add(r.span), nil
	})
	return err
}
