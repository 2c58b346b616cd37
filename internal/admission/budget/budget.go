// Package budget caps the texts of one UTC day, overall and per country.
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

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// ErrOverallSpent is the admission.ErrBudget of the overall budget, and not of a country's.
var ErrOverallSpent = fmt.Errorf("%w", admission.ErrBudget)

// Overall is the scope of the budget that every text counts against. Any other is a country.
const Overall = "all"

const (
	shards  = 16
	counter = "texts"
	// recheck is how long an instance believes that a shard is full. A refund can reopen it.
	recheck = 30 * time.Second
)

// Budget counts texts in the store.
type Budget struct {
	store store.Store
	// turn goes round the shards. Filling them evenly makes one a fair sample of all.
	turn atomic.Int64
	// full maps a shard to when it was found full, so that a flood does not probe them all each time.
	full sync.Map
}

type shard struct {
	key   string
	quota int64
}

// New makes a Budget.
func New(s store.Store) *Budget {
	b := &Budget{store: s}
	b.turn.Store(rand.Int64N(shards)) //nolint:gosec // Only spreads load.
	return b
}

// Charge is one text's place in the budgets.
type Charge struct {
	// Used estimates the share of the overall budget that is gone, from 0 to 1.
	Used float64

	id      store.ChangeID
	shards  []shard
	expires time.Time
}

// Spend takes one text from the overall budget and from the country's, or from neither.
func (b *Budget) Spend(ctx context.Context, limits settings.Budget, id store.ChangeID, country string, now time.Time) (Charge, error) {
	r := Charge{id: id, expires: now.Add(48 * time.Hour)}
	turn := b.turn.Add(1)
	if limit, ok := limits.ByCountry[country]; ok {
		if _, err := b.take(ctx, &r, country, limit, turn, now); err != nil {
			return Charge{}, err
		}
	}
	used, err := b.take(ctx, &r, Overall, limits.Daily, turn, now)
	if errors.Is(err, admission.ErrBudget) {
		err = ErrOverallSpent
	}
	if err != nil {
		return Charge{}, errors.Join(err, b.Refund(ctx, r))
	}
	r.Used = used
	return r, nil
}

func (b *Budget) take(ctx context.Context, r *Charge, scope string, limit int, turn int64, now time.Time) (used float64, err error) {
	for i := range int64(shards) {
		n := (turn + i) % shards
		s := shard{key(scope, n, now), (int64(limit) + shards - 1 - n) / shards}
		if at, ok := b.full.Load(s); s.quota == 0 || ok && now.Sub(at.(time.Time)) < recheck {
			continue
		}
		item, added, err := b.store.Add(ctx, s.key, store.Addition{
			ID: r.id, Counter: counter, By: 1, Below: &s.quota, Expires: r.expires,
		})
		if err != nil {
			return 0, err
		}
		if added {
			r.shards = append(r.shards, s)
			// On average, half of the other shards have yet to take their text of this round.
			return (float64(item.Counts[counter]) - 0.5) / float64(s.quota), nil
		}
		b.full.Store(s, now)
	}
	return 0, admission.ErrBudget
}

// Refund gives back a text that definitely did not go.
func (b *Budget) Refund(ctx context.Context, r Charge) (err error) {
	for _, s := range r.shards {
		_, _, failed := b.store.Add(ctx, s.key,
			store.Addition{ID: r.id.Undo(), Counter: counter, By: -1, Expires: r.expires})
		err = errors.Join(err, failed)
		b.full.Delete(s)
	}
	return err
}

// Spent counts today's texts in a scope that has a budget.
func (b *Budget) Spent(ctx context.Context, scope string, now time.Time) (texts int, err error) {
	for n := range int64(shards) {
		item, err := b.store.Get(ctx, key(scope, n, now))
		if err != nil {
			return 0, err
		}
		texts += int(item.Counts[counter])
	}
	return texts, nil
}

func key(scope string, shard int64, now time.Time) string {
	return fmt.Sprintf("budget#%s#%s#%d", now.UTC().Format(time.DateOnly), scope, shard)
}
