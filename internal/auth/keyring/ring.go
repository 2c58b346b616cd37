package keyring

import (
	"context"
	"fmt"
	"sync"

	"github.com/phone-otp/phone-otp/internal/auth/secret"
)

// ErrKeyGone means that a hash was made two rotations ago or more.
var ErrKeyGone = fmt.Errorf("%w: the code's key is neither the current nor the previous one", secret.ErrUnavailable)

// Ring holds the current key, and any other that a live challenge has asked for.
type Ring struct {
	secret secret.Secret
	byID   sync.Map
}

// New makes a ring over a secret that may be rotated at any time.
func New(s secret.Secret) *Ring { return &Ring{secret: s} }

// Current is the key for new hashes and digests.
func (r *Ring) Current(ctx context.Context) (Key, error) {
	value, err := r.secret.Get(ctx)
	return Key{value}, err
}

// ByID finds the key that made a hash. During a rotation that can be the one before this
// instance's current key, or the one after it.
func (r *Ring) ByID(ctx context.Context, id string) (Key, error) {
	if key, err := r.Current(ctx); err != nil || key.ID() == id {
		return key, err
	}
	if key, ok := r.byID.Load(id); ok {
		return key.(Key), nil
	}
	values, err := r.secret.Recent(ctx)
	if err != nil {
		return Key{}, err
	}
	for _, value := range values {
		if key := (Key{value}); key.ID() == id {
			r.byID.Store(id, key)
			return key, nil
		}
	}
	return Key{}, ErrKeyGone
}
