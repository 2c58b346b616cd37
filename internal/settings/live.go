package settings

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/cache"
	"github.com/phone-otp/phone-otp/internal/store"
)

// ItemKey is where the operator's settings are stored. No function's role may write it.
const ItemKey = "settings"

// MaxAge is how long a function goes on with the settings that it last read.
const MaxAge = 25 * time.Second

// Live is the deployed settings with the operator's stored ones on top.
type Live struct {
	store    store.Store
	deployed Values
	// base is the deployed settings alone.
	base    *Settings
	current cache.Value[*Settings]
	// applied holds the stored values that are in force. It is nil until some have been read.
	applied atomic.Pointer[Values]
}

// NewLive checks the deployed settings, and reads the stored ones when they are first needed.
func NewLive(s store.Store, deployed Values, now func() time.Time) (*Live, error) {
	base, err := Resolve(deployed)
	if err != nil {
		return nil, err
	}
	l := &Live{store: s, deployed: deployed, base: base}
	l.current.Name, l.current.MaxAge, l.current.Now, l.current.Load = "stored settings", MaxAge, now, l.load
	return l, nil
}

// Get returns the settings in force. It fails only while the table is unreachable, and only on an
// instance that has never read it.
func (l *Live) Get(ctx context.Context) (*Settings, error) { return l.current.Get(ctx) }

// Last is the settings as they were last read, or else the deployed ones. They may be out of date.
func (l *Live) Last() *Settings {
	last, _ := l.current.Peek()
	return cmp.Or(last, l.base)
}

// Due reports whether Get will read the table.
func (l *Live) Due() bool { return l.current.Due() }

func (l *Live) load(ctx context.Context) (*Settings, error) {
	stored, err := store.Read[Values](ctx, l.store, ItemKey)
	if errors.Is(err, store.ErrUnreadable) && l.applied.Load() == nil {
		// The item may hold a pause, so no text goes. Codes that are already out can still be verified.
		audit.Warn(ctx, "stored settings: unreadable, so sending is paused", err)
		paused := *l.base
		paused.Paused = true
		return &paused, nil
	}
	if err != nil {
		return nil, err
	}
	s, applied := l.base, stored.Value
	if len(applied) > 0 {
		if s, err = Resolve(l.deployed, applied); err != nil {
			audit.Warn(ctx, "stored settings: leaving out the bad ones", err)
			var before Values
			if last := l.applied.Load(); last != nil {
				before = *last
			}
			applied = usable(l.deployed, stored.Value, before)
			if s, err = Resolve(l.deployed, applied); err != nil {
				return nil, err
			}
		}
	}
	l.applied.Store(&applied)
	return s, nil
}
