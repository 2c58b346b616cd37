// Package ledger keeps the pumping guard's counts. Package guard judges texts by them, and verify,
// which only repays, links just this half.
//
// Every text adds one to the debt of its destination (range, prefix, country) and of its source
// (address, network). Every right code repays several, and debt below zero is credit. A scope whose
// debt reaches its limit refuses texts. kind.go has the figures.
package ledger

import (
	"cmp"
	"context"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

// retention is how long a scope's item outlives its last write.
const retention = 30 * day

// Ledger is safe for concurrent use. Instances that share a store keep the same counts.
type Ledger struct{ Store store.Store }

// Read gives the account of each scope. Most owe nothing, and for those a cheap read that may be a moment
// old will do, since the limit is held by the condition on the write. One in debt may cause a refusal, so it is read again.
func (l Ledger) Read(ctx context.Context, now time.Time, scopes ...Scope) ([]Account, error) {
	accounts, calls := make([]Account, len(scopes)), make([]func() error, len(scopes))
	for i, s := range scopes {
		read := func(get func(context.Context, string) (store.Item, error)) error {
			item, err := get(ctx, s.Key())
			if err == nil {
				accounts[i], err = Decode(s, item, now)
			}
			return err
		}
		calls[i] = func() error {
			if err := read(l.Store.GetStale); err != nil || accounts[i].Debt() <= 1 {
				return err
			}
			return read(l.Store.Get)
		}
	}
	if err := l.Store.Together(calls...); err != nil {
		return nil, err
	}
	return accounts, nil
}

// AddTexts charges an account if its debt is under maxDebt, and reports whether it did. A negative maxDebt
// is credit that it must have.
// The same write stores what time has done to the balance, unless another request has done that first.
func (l Ledger) AddTexts(ctx context.Context, a Account, id store.ChangeID, texts, maxDebt int64, now time.Time) (bool, error) {
	add := addition(id, sentCounter, texts, now)
	add.Below = new(a.sentAtDebt(maxDebt))
	a.Settled = cmp.Or(a.Settled, now.Unix())
	var err error
	if add.Swap, err = a.replacement(); err != nil {
		return false, err
	}
	item, counted, err := l.Store.Add(ctx, a.stored.Key, add)
	if err == nil && !counted && add.Swap != nil && item.Version != add.Swap.From {
		add.Swap = nil
		_, counted, err = l.Store.Add(ctx, a.stored.Key, add)
	}
	return counted, err
}

// Refund takes back one text that was charged under id.
func (l Ledger) Refund(ctx context.Context, scopes []Scope, id store.ChangeID, now time.Time) error {
	return l.addToEach(ctx, scopes, addition(id.Undo(), sentCounter, -1, now))
}

// NoteRefusal holds up the debt of the accounts in which a text was refused.
func (l Ledger) NoteRefusal(ctx context.Context, accounts []Account, now time.Time) error {
	calls := make([]func() error, len(accounts))
	for i, a := range accounts {
		a.balance = a.refused(a.Kind, now)
		calls[i] = func() error {
			// A write that loses a race needs no retry: the next refusal makes up any difference.
			r, err := a.replacement()
			if r != nil {
				_, err = l.Store.Swap(ctx, a.stored.Key, r.From, r.Next, now.Add(retention))
			}
			return err
		}
	}
	return l.Store.Together(calls...)
}

func (l Ledger) addToEach(ctx context.Context, scopes []Scope, add store.Addition) error {
	calls := make([]func() error, len(scopes))
	for i, s := range scopes {
		calls[i] = func() error {
			_, _, err := l.Store.Add(ctx, s.Key(), add)
			return err
		}
	}
	return l.Store.Together(calls...)
}

func addition(id store.ChangeID, counter string, n int64, now time.Time) store.Addition {
	return store.Addition{ID: id, Counter: counter, By: n, Expires: now.Add(retention)}
}
