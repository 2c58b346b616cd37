// Package budget caps the messages of one UTC day, in each of several scopes.
//
// A budget is divided among shards, each a counter with its own ceiling. No interleaving can pass
// the sum of the ceilings, and no single key takes every write.
package budget

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

// ErrSpent is a budget with no room left today.
var ErrSpent = errors.New("daily budget spent")

// The scopes of SMS, besides each country. Any other channel has one scope, of its own name.
const (
	// Overall is the budget that every SMS counts against while it lasts.
	Overall = "all"
	// Abroad is for the messages to all but the home countries.
	Abroad = "abroad"
	// KnownPhones takes over from Overall, for backends' messages to phones that have verified lately.
	KnownPhones = "known_phones"
)

const (
	shards  = 16
	counter = "texts"
	// recheck is how long an instance believes that a shard is full. A refund can reopen it.
	recheck = 30 * time.Second
)

// Budget counts messages in the store.
type Budget struct {
	store store.Store
	// offset keeps instances from all starting at one shard, and messages counts this one's by scope.
	offset   int64
	messages sync.Map
	// full maps a shard to when it was found full, so that a flood does not probe them all each time.
	full sync.Map
}

type shard struct {
	key   string
	quota int64
}

// New makes a Budget.
func New(s store.Store) *Budget {
	return &Budget{store: s, offset: rand.Int64N(shards)} //nolint:gosec // Only spreads load.
}

// Message is one to be paid for.
type Message struct {
	// ID tells it from every other message.
	ID string
	At time.Time
	// Undo is where its charges are noted.
	Undo *store.UndoLog
}

// Spend takes one message from a scope's budget, or gives ErrSpent. It estimates the share of that budget
// which is gone, from 0 to 1.
func (b *Budget) Spend(ctx context.Context, scope string, limit int, m Message) (used float64, err error) {
	for _, n := range b.order(scope) {
		s := shard{key(scope, n, m.At), (int64(limit) + shards - 1 - n) / shards}
		if at, ok := b.full.Load(s); s.quota == 0 || ok && m.At.Sub(at.(time.Time)) < recheck {
			continue
		}
		item, added, err := m.Undo.Add(ctx, b.store, s.key, store.Addition{
			ID: m.ID, Counter: counter, By: 1, Below: &s.quota, Expires: m.At.Add(48 * time.Hour),
		})
		if err != nil {
			return 0, err
		}
		if added {
			m.Undo.Note(func(context.Context) error { b.full.Delete(s); return nil })
			// On average, half of the other shards have yet to take their message of this round.
			return (float64(item.Counts[counter]) - 0.5) / float64(s.quota), nil
		}
		b.full.Store(s, m.At)
	}
	return 1, ErrSpent
}

// order lists a scope's shards, starting one further on each time. Filling them evenly makes one a fair sample of all.
func (b *Budget) order(scope string) (order [shards]int64) {
	counter, _ := b.messages.LoadOrStore(scope, new(atomic.Int64))
	first := b.offset + counter.(*atomic.Int64).Add(1)
	for i := range order {
		order[i] = (first + int64(i)) % shards
	}
	return order
}

// Spent counts today's messages in a scope that has a budget.
func (b *Budget) Spent(ctx context.Context, scope string, now time.Time) (messages int, err error) {
	for n := range int64(shards) {
		item, err := b.store.Get(ctx, key(scope, n, now))
		if err != nil {
			return 0, err
		}
		messages += int(item.Counts[counter])
	}
	return messages, nil
}

func key(scope string, shard int64, now time.Time) string {
	return fmt.Sprintf("budget#%s#%s#%d", now.UTC().Format(time.DateOnly), scope, shard)
}
