// Package store says what the service asks of its table: replace one item if nobody else has, and
// add to a counter. The rules live in the pure functions that callers hand to Update, so none is
// repeated in a database's expression language and none needs a transaction.
package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"
)

// ErrUnavailable wraps every failure to reach or understand the table. After a failed write, the
// write may or may not have landed.
var ErrUnavailable = errors.New("store unavailable")

// ErrUnreadable is an item that was fetched but is not in a form that this release knows.
var ErrUnreadable = fmt.Errorf("%w: unreadable item", ErrUnavailable)

// AnyVersion makes a Swap that starts from it unconditional.
const AnyVersion = "*"

// Item is what one key holds. The zero Item is an absent one.
type Item struct {
	// Doc is a JSON document.
	Doc []byte
	// Version is a random token, new for every Swap. A sequence number would repeat after the item
	// is deleted and made again.
	Version string
	// Counts holds the counters that Add keeps. Swap leaves them alone.
	Counts map[string]int64
}

// NewItem gives a document a new version.
func NewItem(doc []byte) Item { return Item{Doc: doc, Version: rand.Text()[:16]} }

// Store is a table of items. An expired item stays readable for days, so callers check times
// themselves.
type Store interface {
	// Get is a consistent read.
	Get(ctx context.Context, key string) (Item, error)
	// Swap writes next's Doc and Version if the stored version is from ("" for no document), and
	// returns the Doc and Version stored afterwards: next's if the write held, else the winner's.
	// A zero expires keeps the item for good.
	Swap(ctx context.Context, key, from string, next Item, expires time.Time) (Item, error)
	// Add changes a counter atomically, without the retries that Swap needs on a hot key. It returns
	// the item as it is afterwards, and false if its ceiling or its Swap refused the change.
	Add(ctx context.Context, key string, add Addition) (Item, bool, error)
	// Undo takes back an Add, at most once. If that Add failed, so that it may or may not have landed,
	// knownLanded is false. A fault can leave the counter too high, but never too low.
	Undo(ctx context.Context, key string, add Addition, knownLanded bool) error
	// Together makes calls to the store that do not depend on each other, side by side where that saves
	// time. It waits for all, and returns the error of the earliest-listed one that failed.
	Together(calls ...func() error) error
}

// Addition is one change to one of an item's counters.
type Addition struct {
	// ID names the change. The item keeps it, so that a write which is repeated after a lost reply counts once.
	ID      string
	Counter string
	By      int64
	// Below, if set, is a ceiling: the change is made only while the counter is under it.
	Below *int64
	// Swap, if set, is made in the same write. Then neither is made unless both can be.
	Swap *Replacement
	// Expires is when the item may be deleted.
	Expires time.Time
}

// Replacement is a new Doc and Version for an item whose version is From ("" for no document).
type Replacement struct {
	From string
	Next Item
}

// Admin is the Store with the calls that only an operator may make.
type Admin interface {
	Store
	Scan(ctx context.Context, prefix string, visit func(key string, item Item) error) error
	Delete(ctx context.Context, key string) error
}
