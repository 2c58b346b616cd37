package settings

import (
	"context"
	"errors"
	"maps"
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
	current  cache.Value[*Settings]
	// applied holds the stored values that are in force. It is nil until some have been read.
	applied atomic.Pointer[Values]
}

// NewLive checks the deployed settings, and reads the stored ones when they are first needed.
func NewLive(s store.Store, deployed Values, now func() time.Time) (*Live, error) {
	if _, err := Resolve(deployed); err != nil {
		return nil, err
	}
	l := &Live{store: s, deployed: deployed}
	l.current.Name, l.current.MaxAge, l.current.Now, l.current.Load = "stored settings", MaxAge, now, l.load
	return l, nil
}

// Get returns the settings in force. It fails only while the table is unreachable, and only on an
// instance that has never read it.
func (l *Live) Get(ctx context.Context) (*Settings, error) { return l.current.Get(ctx) }

func (l *Live) load(ctx context.Context) (*Settings, error) {
	var before Values
	if last := l.applied.Load(); last != nil {
		before = *last
	}
	stored, err := store.Read[Values](ctx, l.store, ItemKey)
	if errors.Is(err, store.ErrUnreadable) {
		audit.Warn(ctx, "stored settings: unreadable", err)
		return Resolve(l.deployed, withoutItem(before))
	}
	if err != nil {
		return nil, err
	}
	applied := Values{}
	maps.Copy(applied, stored.Value)
	s, err := Resolve(l.deployed, applied)
	if err != nil {
		audit.Warn(ctx, "stored settings: leaving out the bad ones", err)
		applied = usable(l.deployed, applied, before)
		s, err = Resolve(l.deployed, applied)
	}
	l.applied.Store(&applied)
	return s, err
}
