package limit

import (
	"context"
	"encoding/json"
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

// SpendFirst admits the request only if the window is absent, when every rate has room, and keeps that
// for span. Either way it gives the window, in which Spend then finds the id or counts it.
func (l Limiter) SpendFirst(ctx context.Context, key string, id store.ChangeID, span time.Duration) (store.Record[Window], error) {
	now := l.Now()
	doc, _ := json.Marshal(Window{newHit(string(id), now)}) // A window always encodes.
	item, err := l.Store.Swap(ctx, key, "", store.NewItem(doc), now.Add(span))
	if err != nil {
		return store.Record[Window]{}, err
	}
	return store.Decode[Window](key, item)
}

// ExtendTTL keeps a window's item for a longer span. If another request has written it meanwhile, that one's stands.
func (l Limiter) ExtendTTL(ctx context.Context, window store.Record[Window], span time.Duration) error {
	doc, _ := json.Marshal(window.Value) // A window always encodes.
	_, err := l.Store.Swap(ctx, window.Key, window.Version(), store.NewItem(doc), l.Now().Add(span))
	return err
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
