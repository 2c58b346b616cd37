package guard

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

const (
	scopeKeyPrefix  = "guard#scope#"
	sentCounter     = "sent"
	verifiedCounter = "verified"

	// retention is how long a scope's item outlives its last write.
	retention = 30 * day
)

// A scope is a set of numbers that share one ledger.
type scope struct {
	level *level
	name  string
}

// unproven stands for all the countries that have no credit, so that an attack gains little by
// moving from one to the next. Only time pays its debt: a country leaves it by earning credit.
var unproven = scope{unprovenLevel, "unproven"}

// scopesOf returns a text's range (1,000 numbers), prefix (1,000,000) and country, in that order.
func scopesOf(t Request) []scope {
	// The shortest numbers would otherwise share a prefix with another calling code.
	prefixEnd := max(len(t.Phone)-6, len("+")+len(strconv.Itoa(t.CallingCode)))
	return []scope{
		{rangeLevel, t.Phone[:len(t.Phone)-3]},
		{prefixLevel, t.Phone[:prefixEnd]},
		{countryLevel, t.Country},
	}
}

func (s scope) key() string { return scopeKeyPrefix + s.level.name + "#" + s.name }

// scopeAt is the inverse of key.
func scopeAt(key string) (scope, bool) {
	for _, v := range levels {
		if name, ok := strings.CutPrefix(key, scope{level: v}.key()); ok {
			return scope{v, name}, true
		}
	}
	return scope{}, false
}

// An account is a scope with its settled ledger.
type account struct {
	scope scope
	ledger
}

func (s scope) decode(item store.Item) (ledger, error) {
	r, err := store.Decode[ledger](s.key(), item)
	r.Value.level = s.level
	r.Value.sent, r.Value.verified = item.Counts[sentCounter], item.Counts[verifiedCounter]
	return r.Value, err
}

func (g *Guard) open(ctx context.Context, s scope, now time.Time) (account, error) {
	item, err := g.store.Get(ctx, s.key())
	if err != nil {
		return account{}, err
	}
	return g.settle(ctx, s, item, now)
}

// settle brings an item's ledger up to now and saves any change. That must precede counting, or the
// new text would fade as if it were old. A lost race needs no retry: the winner settled the same
// document, and any difference is made up by the next request.
func (g *Guard) settle(ctx context.Context, s scope, item store.Item, now time.Time) (account, error) {
	stored, err := s.decode(item)
	if err != nil {
		return account{}, err
	}
	a := account{s, stored.settled(now)}
	if a.ledger == stored {
		return a, nil
	}
	doc, err := json.Marshal(a.ledger)
	if err != nil {
		return account{}, err
	}
	_, err = g.store.Swap(ctx, s.key(), item.Version, store.Item{Doc: doc, Version: rand.Text()[:16]}, now.Add(retention))
	return a, err
}

// charge counts one text if the scope has room or the text is exempt, and reports whether it did.
// The text that fills a scope starts its restriction.
func (g *Guard) charge(ctx context.Context, a account, id store.ChangeID, exempt bool, now time.Time) (bool, error) {
	add, ceiling := addition(id, sentCounter, 1, now), a.ceiling()
	if !exempt {
		add.Below = &ceiling
	}
	item, counted, err := g.store.Add(ctx, a.scope.key(), add)
	if counted && item.Counts[sentCounter] >= ceiling {
		_, err = g.settle(ctx, a.scope, item, now)
	}
	return counted, err
}

// adders returns one call per scope, each making the same unconditional addition.
func (g *Guard) adders(ctx context.Context, scopes []scope, add store.Addition) []func() error {
	var calls []func() error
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
