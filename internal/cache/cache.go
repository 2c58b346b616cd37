// Package cache keeps one remote value for the life of a function instance.
//
// A value is reloaded inside the request that finds it old. A background refresh would not do:
// Lambda freezes goroutines between requests.
package cache

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// retryAfter is how long the last good value is used after a failed reload. With
// timeout.CacheReload, it bounds what a source in trouble can cost the requests.
const retryAfter = 5 * time.Second

// Value is a cached result of Load. It is safe for concurrent use.
type Value[T any] struct {
	// Name goes into the warning that the value is stale.
	Name   string
	MaxAge time.Duration
	// MaxStale, if set, is the age beyond which the last good value is no longer used.
	MaxStale time.Duration
	Now      func() time.Time
	Load     func(context.Context) (T, error)

	last atomic.Pointer[entry[T]]
}

type entry[T any] struct {
	value T
	// The value is used without a reload from from until until.
	loadedAt, from, until time.Time
}

func (e *entry[T]) fresh(now time.Time) bool { return !now.Before(e.from) && now.Before(e.until) }

// Get returns the value, at most MaxAge old. If it cannot be reloaded, Get warns in the audit line
// and returns the last good value; if there is none, it returns Load's error.
func (v *Value[T]) Get(ctx context.Context) (T, error) {
	last, now := v.last.Load(), v.Now()
	if last == nil || v.MaxStale > 0 && now.Sub(last.loadedAt) >= v.MaxStale {
		return v.Reload(ctx)
	}
	if last.fresh(now) {
		return last.value, nil
	}
	ctx, cancel := context.WithTimeout(ctx, timeout.CacheReload)
	defer cancel()
	value, err := v.Reload(ctx)
	if err != nil {
		audit.Warn(ctx, v.Name+": keeping the last good value", err)
		now = v.Now()
		v.last.Store(&entry[T]{last.value, last.loadedAt, now, now.Add(retryAfter)})
		return last.value, nil
	}
	return value, nil
}

// Peek returns the value if it is fresh. It never calls Load.
func (v *Value[T]) Peek() (value T, fresh bool) {
	if last := v.last.Load(); last != nil && last.fresh(v.Now()) {
		return last.value, true
	}
	return value, false
}

// Reload loads the value whatever its age.
func (v *Value[T]) Reload(ctx context.Context) (T, error) {
	now := v.Now()
	value, err := v.Load(ctx)
	if err != nil {
		var none T
		return none, err
	}
	v.last.Store(&entry[T]{value, now, now, now.Add(v.MaxAge)})
	return value, nil
}
