// Package support finds, resets and erases what the table holds of one phone or challenge, for an
// operator. No function links it.
package support

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Records is one deployment's stored data, as of one moment.
type Records struct {
	Table store.Admin
	// Key is the hashing key. Only the calls that take a phone read it.
	Key      secret.Secret
	Settings *settings.Settings
	Now      time.Time
}

type record = store.Record[challenge.Challenge]

// digests names the phone under the current key and then, after a rotation, under the previous one.
func (d Records) digests(ctx context.Context, n phone.Number) ([]string, error) {
	values, err := d.Key.Recent(ctx)
	if err != nil {
		return nil, err
	}
	digests := make([]string, len(values))
	for i, value := range values {
		key, err := keyring.New(secret.Fixed(value)).Current(ctx)
		if err != nil {
			return nil, err
		}
		digests[i] = admission.PhoneDigest(key, n.E164)
	}
	return digests, nil
}

// scan lists the challenges whose ref starts with ref, newest first. It reads the whole table. An item
// that cannot be read is an error, since it could be anyone's.
func (d Records) scan(ctx context.Context, ref string, keep func(*challenge.Challenge) bool) ([]record, error) {
	var records []record
	err := d.Table.Scan(ctx, otp.ChallengePrefix+ref, func(key string, item store.Item) error {
		r, err := store.Decode[challenge.Challenge](key, item)
		if err != nil {
			return fmt.Errorf("item %s: %w", key, err)
		}
		if keep(&r.Value) {
			records = append(records, r)
		}
		return nil
	})
	slices.SortFunc(records, func(a, b record) int { return b.Value.Current().SentAt.Compare(a.Value.Current().SentAt) })
	return records, err
}

func (d Records) recordsOf(ctx context.Context, n phone.Number) ([]record, error) {
	return d.scan(ctx, "", func(c *challenge.Challenge) bool { return same(c.Phone.E164, n) })
}

func same(e164 string, n phone.Number) bool { return phone.Identity(e164) == phone.Identity(n.E164) }
