package guard

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

// Entry is one scope that is overridden or restricted.
type Entry struct {
	// Scope is a country, the start of a number, or "unproven" for all countries without credit.
	Scope string
	State State
	// Why is a phrase for people to read.
	Why   string
	Until time.Time
}

// Status lists what is overridden or restricted, by scope. It reads the whole table.
func Status(ctx context.Context, table Table, now time.Time) ([]Entry, error) {
	r, err := store.Read[overrides](ctx, table, overridesKey)
	if err != nil {
		return nil, err
	}
	var entries []Entry
	for state, ends := range r.Value {
		for name, end := range ends {
			if now.Unix() < end {
				entries = append(entries, Entry{name, state, "set by an operator", time.Unix(end, 0).UTC()})
			}
		}
	}
	err = table.Scan(ctx, scopeKeyPrefix, func(key string, item store.Item) error {
		s, ok := scopeAt(key)
		if !ok {
			return nil
		}
		entry, restricted, err := restriction(s, item, now)
		if restricted {
			entries = append(entries, entry)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(entries, func(a, b Entry) int {
		return cmp.Or(cmp.Compare(a.Scope, b.Scope), cmp.Compare(a.State, b.State))
	})
	return entries, nil
}

// restriction describes a scope's restriction, if it would refuse a text now.
func restriction(s scope, item store.Item, now time.Time) (Entry, bool, error) {
	l, err := s.decode(item)
	if err != nil {
		return Entry{}, false, err
	}
	if l = l.settled(now); !l.full() {
		return Entry{}, false, nil
	}
	why := fmt.Sprintf("%s: %.0f unverified texts against a threshold of %.0f, strike %d",
		s.level.name, l.debt(), s.level.threshold, l.Strikes)
	return Entry{s.name, Restricted, why, time.Unix(l.Until, 0).UTC()}, true, nil
}
