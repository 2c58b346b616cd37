package guard

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/ledger"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Entry is one scope that is overridden or restricted.
type Entry struct {
	// Scope is a country, the start of a number, a pool such as "GB/suspects", or an address's digest.
	Scope string
	State State
	// Why is a phrase for people to read.
	Why string
	// Until is when an override ends, or when a restricted scope would next take a text if nobody asked meanwhile.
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
	err = table.Scan(ctx, ledger.KeyPrefix, func(key string, item store.Item) error {
		s, ok := ledger.ScopeAt(key)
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

// restriction describes a scope if it would refuse a text now, and is otherwise nil.
func restriction(ctx context.Context, table store.Admin, s ledger.Scope, now time.Time) (*Entry, error) {
	item, err := table.Get(ctx, s.Key())
	if err != nil {
		return nil, err
	}
	return describe(ctx, table, s, item, now)
}

func describe(ctx context.Context, table store.Admin, s ledger.Scope, item store.Item, now time.Time) (*Entry, error) {
	a, err := ledger.Decode(s, item, now)
	if err != nil {
		return nil, err
	}
	if s.Kind == ledger.Suspects || s.Kind == ledger.Newcomers {
		code, _, _ := strings.Cut(s.Name, "/")
		country, err := ledger.Ledger{Store: table}.Read(ctx, now, ledger.Scope{Kind: ledger.Country, Name: code})
		if err != nil {
			return nil, err
		}
		a.RaiseLimit(country[0])
	}
	if !a.Full() {
		return nil, nil
	}
	what := s.Kind.Name
	if s.Kind == ledger.Range {
		what = "this range and the next"
	}
	return &Entry{s.Name, Restricted, fmt.Sprintf("%s: %d unverified texts against a limit of %d", what, a.Debt(), a.Limit), a.OpensAt()}, nil
}
