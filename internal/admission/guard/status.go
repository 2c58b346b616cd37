package guard

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

// Entry is one scope that is overridden or restricted.
type Entry struct {
	// Scope is a country, the start of a number, a pool such as "GB/suspects", or an address's digest. A
	// restriction on a channel other than SMS starts with that, as in "whatsapp:GB".
	Scope string
	State State
	// Why is a phrase for people to read.
	Why string
	// Until is when an override ends, or when a restricted scope would next take a message if nobody asked meanwhile.
	Until time.Time
}

// Status lists what is overridden or restricted, by scope. It reads the whole table.
func Status(ctx context.Context, table store.Admin, now time.Time) ([]Entry, error) {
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
	err = table.Scan(ctx, keyPrefix, func(key string, item store.Item) error {
		s, ok := scopeAt(key)
		if !ok {
			return nil
		}
		entry, err := describe(ctx, table, s, item, now)
		if entry != nil {
			entries = append(entries, *entry)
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

// restriction describes a scope if it would refuse a message now, and is otherwise nil.
func restriction(ctx context.Context, table store.Admin, s scope, now time.Time) (*Entry, error) {
	item, err := table.Get(ctx, s.key())
	if err != nil {
		return nil, err
	}
	return describe(ctx, table, s, item, now)
}

func describe(ctx context.Context, table store.Admin, s scope, item store.Item, now time.Time) (*Entry, error) {
	a, err := decodeAccount(s, item, now)
	if err != nil {
		return nil, err
	}
	if s.kind == suspects || s.kind == newcomers {
		code, _, _ := strings.Cut(s.name, "/")
		its, err := readAccounts(ctx, table, now, scope{kind: country, name: code})
		if err != nil {
			return nil, err
		}
		a.raiseLimit(its[0])
	}
	if !a.full() {
		return nil, nil
	}
	what := s.kind.name
	if s.kind == numberRange {
		what = "this range and the next"
	}
	return &Entry{s.name, Restricted, fmt.Sprintf("%s: %d unverified messages against a limit of %d", what, a.debt(), a.limit), a.opensAt()}, nil
}
