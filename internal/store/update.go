package store

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"reflect"
	"time"
)

// ErrContended means that other writers kept winning until the request's time was nearly up.
var ErrContended = fmt.Errorf("%w: too many writers on one item", ErrUnavailable)

// Record is a typed document as last seen, and the starting point for an Update.
type Record[T any] struct {
	Key   string
	Value T
	item  Item
}

// Exists reports whether the document was there when last seen.
func (r Record[T]) Exists() bool { return r.item.Version != "" }

// Version is that of the document when last seen.
func (r Record[T]) Version() string { return r.item.Version }

// Absent supposes that key holds no document, which saves a read when that is likely. Update
// corrects a wrong guess at its first write, so use it only with a change that writes to an
// absent document.
func Absent[T any](key string) Record[T] { return Record[T]{Key: key} }

// Read loads the document at key. An absent one has T's zero value.
func Read[T any](ctx context.Context, s Store, key string) (Record[T], error) {
	item, err := s.Get(ctx, key)
	if err != nil {
		return Record[T]{}, err
	}
	return Decode[T](key, item)
}

// Decode makes a Record of an item already in hand.
func Decode[T any](key string, item Item) (Record[T], error) {
	r := Record[T]{Key: key, item: item}
	// The decoder's own message can quote the document, which may hold a phone number.
	if r.Exists() && json.Unmarshal(item.Doc, &r.Value) != nil {
		return Record[T]{}, fmt.Errorf("%w: not a valid %T", ErrUnreadable, r.Value)
	}
	return r, nil
}

// Change edits a document in place and says when it may be deleted. An error refuses the change.
//
// It runs again on each newer document, and may meet its own earlier result there, when a write
// landed but its reply was lost. So it must have no other effect and make no call, and must recognise its own work
// by an id that it leaves in the document.
type Change[T any] func(doc *T) (expires time.Time, err error)

// Update applies change atomically, starting from r, and returns the document that it left. A
// refusal, or a change that alters nothing, writes nothing. With a refusal comes the document that
// was refused, and with any other error the zero Record.
func Update[T any](ctx context.Context, s Store, r Record[T], change Change[T]) (Record[T], error) {
	key, item := r.Key, r.item
	for conflicts := 0; ; conflicts++ {
		r, err := Decode[T](key, item)
		if err != nil {
			return Record[T]{}, err
		}
		expires, err := change(&r.Value)
		if err != nil {
			refused, _ := Decode[T](key, item) // It has just been decoded.
			return refused, err
		}
		doc, err := r.Encode(r.Value)
		if err != nil {
			return Record[T]{}, err
		}
		if bytes.Equal(doc, item.Doc) || !r.Exists() && reflect.ValueOf(&r.Value).Elem().IsZero() {
			return r, nil
		}
		r.item = NewItem(doc)
		if item, err = s.Swap(ctx, key, item.Version, r.item, expires); err != nil {
			return Record[T]{}, err
		}
		if item.Version == r.item.Version {
			return r, nil
		}
		if conflicts >= 2 {
			if item, err = rereadLater(ctx, s, key, conflicts); err != nil {
				return Record[T]{}, err
			}
		}
	}
}

// rereadLater spreads out a crowd of writers, who would otherwise all collide in every round.
func rereadLater(ctx context.Context, s Store, key string, conflicts int) (Item, error) {
	pause := rand.N(time.Millisecond << min(conflicts+1, 9)) //nolint:gosec // Jitter is no secret.
	if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) < pause+time.Second {
		return Item{}, ErrContended
	}
	time.Sleep(pause)
	return s.Get(ctx, key)
}
