package replay

import (
	"context"
	"fmt"
	"hash/maphash"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

// table is a store.Store for one goroutine, small enough for millions of items. Nothing races and no
// write is repeated, so it keeps neither versions nor change ids, and it knows a key only by its hash.
type table struct {
	seed  maphash.Seed
	items map[uint64]tableItem
	// counters holds the name of each of an item's counts.
	counters []string
}

type tableItem struct {
	doc     string
	counts  [3]int32
	expires uint32
}

const onlyVersion = "current"

func newTable() *table { return &table{seed: maphash.MakeSeed(), items: map[uint64]tableItem{}} }

func (t *table) expand(stored tableItem) (item store.Item) {
	if stored.doc != "" {
		item.Doc, item.Version = []byte(stored.doc), onlyVersion
	}
	if stored.counts != (tableItem{}).counts {
		item.Counts = make(map[string]int64, len(t.counters))
		for i, name := range t.counters {
			item.Counts[name] = int64(stored.counts[i])
		}
	}
	return item
}

func (t *table) Get(_ context.Context, key string) (store.Item, error) {
	return t.expand(t.items[maphash.String(t.seed, key)]), nil
}

func (t *table) Swap(_ context.Context, key, from string, next store.Item, expires time.Time) (store.Item, error) {
	hash := maphash.String(t.seed, key)
	stored := t.items[hash]
	if from == "" && stored.doc != "" {
		return t.expand(stored), nil
	}
	stored.doc, stored.expires = string(next.Doc), epoch(expires)
	t.items[hash] = stored
	return next, nil
}

func (t *table) Add(_ context.Context, key string, add store.Addition) (store.Item, bool, error) {
	i := slices.Index(t.counters, add.Counter)
	if i < 0 {
		if i = len(t.counters); i == len(tableItem{}.counts) {
			return store.Item{}, false, fmt.Errorf("%w: the replay's table has no room for the counter %s", store.ErrUnavailable, add.Counter)
		}
		t.counters = append(t.counters, add.Counter)
	}
	hash := maphash.String(t.seed, key)
	stored := t.items[hash]
	if add.Below != nil && int64(stored.counts[i]) >= *add.Below {
		return t.expand(stored), false, nil
	}
	if add.Swap != nil {
		stored.doc = string(add.Swap.Next.Doc)
	}
	stored.counts[i] += int32(add.By) //nolint:gosec // A few texts at a time.
	stored.expires = epoch(add.Expires)
	t.items[hash] = stored
	return t.expand(stored), true, nil
}

func (t *table) Undo(ctx context.Context, key string, add store.Addition, _ bool) error {
	_, _, err := t.Add(ctx, key, store.Addition{Counter: add.Counter, By: -add.By, Expires: add.Expires})
	return err
}

func (*table) Together(calls ...func() error) (first error) {
	for _, call := range calls {
		if err := call(); first == nil {
			first = err
		}
	}
	return first
}

// dropExpired does what DynamoDB's TTL does.
func (t *table) dropExpired(now time.Time) {
	cutoff := epoch(now)
	maps.DeleteFunc(t.items, func(_ uint64, item tableItem) bool { return item.expires < cutoff })
}

func epoch(t time.Time) uint32 { return uint32(max(0, min(t.Unix(), math.MaxUint32))) } //nolint:gosec // Bounded just before.
