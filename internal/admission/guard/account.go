package guard

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

const (
	sentCounter   = "sent"
	repaidCounter = "repaid"

	// retention is how long a scope's item outlives its last write.
	retention = 30 * day
)

// An account is a scope with its ledger, as one request has read and settled it.
type account struct {
	scope
	ledger
	limit int64
	// stored is the ledger as the table has it.
	stored store.Record[ledger]
}

func decodeAccount(s scope, key string, item store.Item, now time.Time) (account, error) {
	r, err := store.Decode[ledger](key, item)
	if err != nil {
		return account{}, err
	}
	r.Value.sent, r.Value.repaid = item.Counts[sentCounter], item.Counts[repaidCounter]
	return account{s, r.Value.settled(s.kind, now), s.kind.limit, r}, nil
}

func readAccount(ctx context.Context, table store.Store, s scope, now time.Time) (account, error) {
	key := s.key()
	item, err := table.Get(ctx, key)
	if err != nil {
		return account{}, err
	}
	return decodeAccount(s, key, item, now)
}

func (a account) full() bool { return a.debt() >= a.limit }

func (a account) suspect() bool { return a.kind.suspectAt > 0 && a.debt() >= a.kind.suspectAt }

// saves returns a call for each account whose document has changed. One that loses a race needs no
// retry: the winner settled the same document, and the next request makes up any difference.
func (g *Guard) saves(ctx context.Context, accounts []account, now time.Time) (calls []func() error) {
	for i := range accounts {
		a := &accounts[i]
		if a.ledger == a.stored.Value {
			continue
		}
		calls = append(calls, func() error {
			doc, err := a.stored.Encode(a.ledger)
			if err == nil {
				_, err = g.store.Swap(ctx, a.stored.Key, a.stored.Version(), store.Item{Doc: doc, Version: rand.Text()[:16]}, now.Add(retention))
			}
			return err
		})
	}
	return calls
}

// charge counts one text unless the scope is full, and reports whether it did.
func (g *Guard) charge(ctx context.Context, a account, id store.ChangeID, now time.Time) (bool, error) {
	add := addition(id, sentCounter, 1, now)
	add.Below = new(a.sentAtDebt(a.limit))
	_, counted, err := g.store.Add(ctx, a.stored.Key, add)
	return counted, err
}

// additions returns a call for each scope, each making the same unconditional addition.
func (g *Guard) additions(ctx context.Context, scopes []scope, add store.Addition) (calls []func() error) {
	for _, s := range scopes {
		calls = append(calls, func() error {
			_, _, err := g.store.Add(ctx, s.key(), add)
			return err
		})
	}
	return calls
}

func addition(id store.ChangeID, counter string, n int64, now time.Time) store.Addition {
	return store.Addition{ID: id, Counter: counter, By: n, Expires: now.Add(retention)}
}
