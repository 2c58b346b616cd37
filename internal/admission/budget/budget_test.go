package budget

import (
	"context"
	"crypto/rand"
	"errors"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/store/memory"
)

var noon = time.Date(2026, 4, 29, 12, 0, 0, 0, time.UTC)

// paid is one text that a budget took.
type paid struct {
	used float64
	undo *store.UndoLog
}

// spendAll spends on texts until it is refused.
func spendAll(t *testing.T, b *Budget, limit int, now time.Time) (texts []paid) {
	for len(texts) < 2000 {
		undo := new(store.UndoLog)
		used, err := b.Spend(t.Context(), Overall, limit, Message{rand.Text(), now, undo})
		if errors.Is(err, ErrSpent) {
			return texts
		}
		texts = append(texts, paid{used, undo})
	}
	t.Fatal("never refused")
	return nil
}

func TestExactlyTheBudgetCanBeSpent(t *testing.T) {
	for _, limit := range []int{0, 5, 1001} {
		b := New(memory.New())
		texts := spendAll(t, b, limit, noon)
		if spent, err := b.Spent(t.Context(), Overall, noon); len(texts) != limit || spent != limit || err != nil {
			t.Errorf("a budget of %d took %d texts and counts %d, %v", limit, len(texts), spent, err)
		}
	}
}

func TestWhatMakesRoomInASpentBudget(t *testing.T) {
	for name, c := range map[string]struct {
		refund bool
		daily  int
		later  time.Duration
		room   int
	}{
		"nothing, until midnight": {false, 20, 12*time.Hour - 1, 0},
		"midnight UTC":            {false, 20, 12 * time.Hour, 20},
		"a refund":                {true, 20, 0, 1},
		"a higher budget":         {false, 36, 0, 16},
	} {
		b := New(memory.New())
		charges := spendAll(t, b, 20, noon)
		if c.refund && store.Undo(t.Context(), b.store, charges[3].undo) != nil {
			t.Fatal("no refund")
		}
		if more := spendAll(t, b, c.daily, noon.Add(c.later)); len(more) != c.room {
			t.Errorf("%s: room for %d, want %d", name, len(more), c.room)
		}
	}
}

func TestUsedFollowsTheShareSpent(t *testing.T) {
	charges := spendAll(t, New(memory.New()), 1000, noon)
	for i, r := range charges {
		if off := r.used - float64(i+1)/1000; off < -0.02 || off > 0.02 {
			t.Fatalf("text %d of 1000 says %.3f", i+1, r.used)
		}
	}
}

type countingStore struct {
	store.Store
	adds int
}

func (s *countingStore) Add(ctx context.Context, key string, add store.Addition) (store.Item, bool, error) {
	s.adds++
	return s.Store.Add(ctx, key, add)
}

func TestFullShardsAreNotProbedAgainForAWhile(t *testing.T) {
	table := &countingStore{Store: memory.New()}
	b, limits := New(table), shards
	elsewhere := new(store.UndoLog)
	if _, err := New(table).Spend(t.Context(), Overall, limits, Message{"elsewhere", noon, elsewhere}); err != nil {
		t.Fatal(err)
	}
	spendAll(t, b, limits, noon)
	if err := store.Undo(t.Context(), table, elsewhere); err != nil {
		t.Fatal(err)
	}
	table.adds = 0
	if more := spendAll(t, b, limits, noon.Add(recheck-1)); len(more) != 0 || table.adds != 0 {
		t.Errorf("%d texts and %d writes while the shards are believed full", len(more), table.adds)
	}
	if more := spendAll(t, b, limits, noon.Add(recheck)); len(more) != 1 {
		t.Errorf("another instance's refund gave %d texts", len(more))
	}
}
