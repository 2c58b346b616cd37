// Package memory keeps the store in a map, for unit tests. Like a table whose TTL
// sweep is late, it never removes an expired item.
package memory

import (
	"bytes"
	"context"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/phone-otp/phone-otp/internal/parallel"
	"github.com/phone-otp/phone-otp/internal/store"
)

// idSlots matches the DynamoDB adapter, so that a repeat is forgotten here when it would be there.
const idSlots = 32

// Store is a store.Store that is safe for concurrent use.
type Store struct {
	mu   sync.Mutex
	rows map[string]row
}

type row struct {
	item store.Item
	ids  map[uint32]string
}

// New returns an empty Store.
func New() *Store { return &Store{rows: map[string]row{}} }

// Get implements store.Store.
func (s *Store) Get(ctx context.Context, key string) (store.Item, error) {
	if err := s.lock(ctx); err != nil {
		return store.Item{}, err
	}
	defer s.mu.Unlock()
	return clone(s.rows[key].item), nil
}

// Swap implements store.Store.
func (s *Store) Swap(ctx context.Context, key, from string, next store.Item, _ time.Time) (store.Item, error) {
	if err := s.lock(ctx); err != nil {
		return store.Item{}, err
	}
	defer s.mu.Unlock()
	r := s.rows[key]
	if from != store.AnyVersion && r.item.Version != from {
		return clone(r.item), nil
	}
	r.item.Doc, r.item.Version = bytes.Clone(next.Doc), next.Version
	s.rows[key] = r
	return next, nil
}

// Add implements store.Store.
func (s *Store) Add(ctx context.Context, key string, add store.Addition) (store.Item, bool, error) {
	if err := s.lock(ctx); err != nil {
		return store.Item{}, false, err
	}
	defer s.mu.Unlock()
	r, slot := s.rows[key], crc32.ChecksumIEEE([]byte(add.ID))%idSlots
	if id, ok := r.ids[slot]; ok && id == add.ID {
		return clone(r.item), true, nil
	}
	// As in DynamoDB, a counter that does not exist yet passes any ceiling.
	if n, ok := r.item.Counts[add.Counter]; ok && add.Below != nil && n >= *add.Below {
		return clone(r.item), false, nil
	}
	if add.Swap != nil {
		if r.item.Version != add.Swap.From {
			return clone(r.item), false, nil
		}
		r.item.Doc, r.item.Version = bytes.Clone(add.Swap.Next.Doc), add.Swap.Next.Version
	}
	if r.ids == nil {
		r.ids, r.item.Counts = map[uint32]string{}, map[string]int64{}
	}
	s.rows[key] = r
	r.ids[slot] = add.ID
	r.item.Counts[add.Counter] += add.By
	return clone(r.item), true, nil
}

// Undo implements store.Store.
func (s *Store) Undo(ctx context.Context, key string, add store.Addition, knownLanded bool) error {
	if err := s.lock(ctx); err != nil {
		return err
	}
	defer s.mu.Unlock()
	r, slot, undone := s.rows[key], crc32.ChecksumIEEE([]byte(add.ID))%idSlots, add.ID+"-"
	if id, ok := r.ids[slot]; id == add.ID || knownLanded && ok && id != undone {
		r.ids[slot] = undone
		r.item.Counts[add.Counter] -= add.By
	}
	return nil
}

// Together implements store.Store.
func (*Store) Together(calls ...func() error) error { return parallel.Do(calls...) }

// Delete removes an item, if it is there.
func (s *Store) Delete(ctx context.Context, key string) error {
	if err := s.lock(ctx); err != nil {
		return err
	}
	defer s.mu.Unlock()
	delete(s.rows, key)
	return nil
}

// Scan visits each item whose key starts with prefix, in key order. visit may use the Store.
func (s *Store) Scan(ctx context.Context, prefix string, visit func(key string, item store.Item) error) error {
	if err := s.lock(ctx); err != nil {
		return err
	}
	found := map[string]store.Item{}
	for key, r := range s.rows {
		if strings.HasPrefix(key, prefix) {
			found[key] = clone(r.item)
		}
	}
	s.mu.Unlock()
	for _, key := range slices.Sorted(maps.Keys(found)) {
		if err := visit(key, found[key]); err != nil {
			return err
		}
	}
	return nil
}

// lock takes the mutex unless ctx has ended, which fails a call as it would over a network.
func (s *Store) lock(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return fmt.Errorf("%w: %w", store.ErrUnavailable, err)
	}
	s.mu.Lock()
	return nil
}

func clone(item store.Item) store.Item {
	return store.Item{Doc: bytes.Clone(item.Doc), Version: item.Version, Counts: maps.Clone(item.Counts)}
}
