package guard

import (
	"cmp"
	"context"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

// retention is how long a scope's item outlives its last write.
const retention = 30 * day

// forEach makes a store call for each element, side by side.
func forEach[T any](s store.Store, elements []T, call func(i int, element T) error) error {
	calls := make([]func() error, len(elements))
	for i, element := range elements {
		calls[i] = func() error { return call(i, element) }
	}
	return s.Together(calls...)
}

func readAccounts(ctx context.Context, s store.Store, now time.Time, scopes ...scope) ([]account, error) {
	accounts := make([]account, len(scopes))
	return accounts, forEach(s, scopes, func(i int, scope scope) error {
		item, err := s.Get(ctx, scope.key())
		if err == nil {
			accounts[i], err = decodeAccount(scope, item, now)
		}
		return err
	})
}

// addMessage charges an account if its debt is under its limit, and reports whether it did. The same write
// stores what time has done to the balance, unless another request has done that first.
func addMessage(ctx context.Context, s store.Store, a account, req Request, undo *store.UndoLog) (counted bool, err error) {
	add := store.Addition{ID: req.ID, Counter: sentCounter, By: 1, Below: new(a.sentAtDebt(a.limit)), Expires: req.At.Add(retention)}
	a.AsOf = cmp.Or(a.AsOf, req.At.Unix())
	if add.Swap, err = a.replacement(); err != nil {
		return false, err
	}
	item, counted, err := undo.Add(ctx, s, a.key(), add)
	if err == nil && !counted && add.Swap != nil && item.Version != add.Swap.From {
		add.Swap = nil
		_, counted, err = undo.Add(ctx, s, a.key(), add)
	}
	return counted, err
}

// noteRefusal holds up the debt of the accounts in which a message was refused.
func noteRefusal(ctx context.Context, s store.Store, accounts []account, now time.Time) error {
	return forEach(s, accounts, func(_ int, a account) error {
		a.balance = a.refused(a.kind, now)
		// A write that loses a race needs no retry: the next refusal makes up any difference.
		r, err := a.replacement()
		if r != nil {
			_, err = s.Swap(ctx, a.key(), r.From, r.Next, now.Add(retention))
		}
		return err
	})
}
