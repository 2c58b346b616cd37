package budget

import (
	"context"
	"crypto/rand"
	"errors"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/store/memory"
)

var noon = time.Date(2026, 4, 29, 12, 0, 0, 0, time.UTC)

// spendAll spends on texts to Germany until it is refused, and returns the charges and the refusal.
func spendAll(t *testing.T, b *Budget, limits settings.Budget, now time.Time) (charges []Charge, refusal error) {
	for len(charges) < 2000 {
		r, err := b.Spend(t.Context(), limits, store.ChangeID(rand.Text()), "DE", now)
		if err != nil {
			return charges, err
		}
		charges = append(charges, r)
	}
	t.Fatal("never refused")
	return nil, nil
}

func TestExactlyTheBudgetCanBeSpent(t *testing.T) {
	for name, c := range map[string]struct {
		limits  settings.Budget
		texts   int
		overall bool
	}{
		"none":                   {settings.Budget{Daily: 0}, 0, true},
		"fewer than the shards":  {settings.Budget{Daily: 5}, 5, true},
		"uneven over the shards": {settings.Budget{Daily: 1001}, 1001, true},
		"the country's is lower": {settings.Budget{Daily: 50, ByCountry: map[string]int{"DE": 7}}, 7, false},
		"the overall is lower":   {settings.Budget{Daily: 5, ByCountry: map[string]int{"DE": 7}}, 5, true},
		"another country's":      {settings.Budget{Daily: 20, ByCountry: map[string]int{"FR": 7}}, 20, true},
	} {
		b := New(memory.New())
		charges, refusal := spendAll(t, b, c.limits, noon)
		if len(charges) != c.texts || !errors.Is(refusal, admission.ErrBudget) || errors.Is(refusal, ErrOverallSpent) != c.overall {
			t.Errorf("%s: %d texts, then %v", name, len(charges), refusal)
		}
		// A text that one budget refuses is charged to neither.
		for scope, counted := range map[string]bool{Overall: true, "DE": c.limits.ByCountry["DE"] > 0} {
			if spent, err := b.Spent(t.Context(), scope, noon); counted && spent != c.texts || err != nil {
				t.Errorf("%s: %s has %d, %v", name, scope, spent, err)
			}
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
		charges, _ := spendAll(t, b, settings.Budget{Daily: 20}, noon)
		if c.refund && b.Refund(t.Context(), charges[3]) != nil {
			t.Fatal("no refund")
		}
		if more, _ := spendAll(t, b, settings.Budget{Daily: c.daily}, noon.Add(c.later)); len(more) != c.room {
			t.Errorf("%s: room for %d, want %d", name, len(more), c.room)
		}
	}
}

func TestUsedFollowsTheShareSpent(t *testing.T) {
	charges, _ := spendAll(t, New(memory.New()), settings.Budget{Daily: 1000}, noon)
	for i, r := range charges {
		if off := r.Used - float64(i+1)/1000; off < -0.02 || off > 0.02 {
			t.Fatalf("text %d of 1000 says %.3f", i+1, r.Used)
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
	b, limits := New(table), settings.Budget{Daily: shards}
	charges, _ := spendAll(t, b, limits, noon)
	if err := New(table).Refund(t.Context(), charges[0]); err != nil {
		t.Fatal(err)
	}
	table.adds = 0
	if more, _ := spendAll(t, b, limits, noon.Add(recheck-1)); len(more) != 0 || table.adds != 0 {
		t.Errorf("%d texts and %d writes while the shards are believed full", len(more), table.adds)
	}
	if more, _ := spendAll(t, b, limits, noon.Add(recheck)); len(more) != 1 {
		t.Errorf("another instance's refund gave %d texts", len(more))
	}
}
