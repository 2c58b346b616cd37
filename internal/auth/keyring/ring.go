package keyring

import (
	"context"
	"fmt"
	"slices"

	"github.com/phone-otp/phone-otp/internal/auth/secret"
)

// ErrKeyGone means that a hash was made two rotations ago or more.
var ErrKeyGone = fmt.Errorf("%w: the code's key is neither the current nor the previous one", secret.ErrUnavailable)

// Ring is the hashing key through its rotations.
type Ring struct{ secret secret.Secret }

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
	var key Key
	fits := func(value string) bool { key = Key{value}; return key.ID() == id }
	found, err := r.secret.Find(ctx, fits)
	if !found {
		// Find may have spared itself a read. A key must not be taken for gone without one.
		var values []string
		values, err = r.secret.Recent(ctx)
		found = slices.ContainsFunc(values, fits)
	}
	switch {
	case err != nil:
		return Key{}, err
	case !found:
		return Key{}, ErrKeyGone
	}
	return key, nil
}
