// Package ledger keeps the pumping guard's counts. Package guard judges texts by them, and verify,
// which only repays, links just this half.
//
// Every text adds one to the debt of its destination (range, prefix, country) and of its source
// (address, network). Every right code repays several, and debt below zero is credit. A scope whose
// debt reaches its limit refuses texts. kind.go has the figures.
package ledger

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

// retention is how long a scope's item outlives its last write.
const retention = 30 * day

// Ledger is safe for concurrent use. Instances that share a store keep the same counts.
type Ledger struct{ Store store.Store }

// Read gives the account of each scope.
func (l *Ledger) Read(ctx context.Context, now time.Time, scopes ...Scope) ([]Account, error) {
	accounts, calls := make([]Account, len(scopes)), make([]func() error, len(scopes))
	for i, s := range scopes {
		calls[i] = func() error {
			item, err := l.Store.Get(ctx, s.Key())
			if err == nil {
				accounts[i], err = Decode(s, item, now)
			}
			return err
		}
	}
	if err := l.Store.Together(calls...); err != nil {
		return nil, err
	}
	return accounts, nil
}

// Charge counts one text unless the account has become full, and reports whether it did.
func (l *Ledger) Charge(ctx context.Context, a Account, id store.ChangeID, now time.Time) (counted bool, err error) {
	add := addition(id, sentCounter, 1, now)
	add.Below = new(a.sentAtDebt(a.Limit))
	err = l.Store.Together(func() error { return l.save(ctx, a, now) }, func() (err error) {
		_, counted, err = l.Store.Add(ctx, a.stored.Key, add)
		return err
	})
	return counted, err
}

// Refund takes back the text that Charge counted under id.
func (l *Ledger) Refund(ctx context.Context, scopes []Scope, id store.ChangeID, now time.Time) error {
	return l.addToEach(ctx, scopes, addition(id.Undo(), sentCounter, -1, now))
}

// NoteRefusal holds up the debt of the accounts in which a text was refused.
func (l *Ledger) NoteRefusal(ctx context.Context, accounts []Account, now time.Time) error {
	calls := make([]func() error, len(accounts))
	for i, a := range accounts {
		a.balance = a.refused(a.Kind, now)
		calls[i] = func() error { return l.save(ctx, a, now) }
	}
	return l.Store.Together(calls...)
}

// save writes a document that has changed. One that loses a race needs no retry: the winner settled
// the same document, and the next request makes up any difference.
func (l *Ledger) save(ctx context.Context, a Account, now time.Time) error {
	if a.balance == a.stored.Value {
		return nil
	}
	doc, err := a.stored.Encode(a.balance)
	if err == nil {
		_, err = l.Store.Swap(ctx, a.stored.Key, a.stored.Version(), store.Item{Doc: doc, Version: rand.Text()[:16]}, now.Add(retention))
	}
	return err
}

func (l *Ledger) addToEach(ctx context.Context, scopes []Scope, add store.Addition) error {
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
