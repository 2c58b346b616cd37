package store

import (
	"context"
	"sync"
)

// UndoLog lists how to take back some writes. It is safe for concurrent use, and its zero value is empty.
type UndoLog struct {
	mu    sync.Mutex
	steps []func(context.Context) error
}

// Note adds a step.
func (l *UndoLog) Note(undo func(context.Context) error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.steps = append(l.steps, undo)
}

// Add is s.Add, noted in the log. A write that failed is noted too, since only its reply may have been lost.
func (l *UndoLog) Add(ctx context.Context, s Store, key string, add Addition) (Item, bool, error) {
	item, added, err := s.Add(ctx, key, add)
	if added || err != nil {
		l.Note(func(ctx context.Context) error { return s.Undo(ctx, key, add, added) })
	}
	return item, added, err
}

// Undo empties the logs and runs all of their steps side by side, so that one which hangs holds up no other.
func Undo(ctx context.Context, s Store, logs ...*UndoLog) error {
	var calls []func() error
	for _, l := range logs {
		l.mu.Lock()
		for _, undo := range l.steps {
			calls = append(calls, func() error { return undo(ctx) })
		}
		l.steps = nil
		l.mu.Unlock()
	}
	return s.Together(calls...)
}
