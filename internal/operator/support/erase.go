package support

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// Erased counts the items that Forget deleted.
type Erased struct {
	Challenges  int `json:"challenges"`
	Limits      int `json:"limits"`
	GuardMemory int `json:"guardMemory"`
}

// Reset clears a phone's limits, and reports whether the table held any. It covers the previous key
// too, which running functions use for some minutes after a rotation.
func (d Records) Reset(ctx context.Context, n phone.Number) (bool, error) {
	digests, err := d.digests(ctx, n)
	if err != nil {
		return false, err
	}
	deleted, err := d.deleteLimits(ctx, digests)
	return deleted > 0, err
}

func (d Records) deleteLimits(ctx context.Context, digests []string) (total int, err error) {
	for _, allowance := range admission.Allowances() {
		deleted, err := d.deleteEach(ctx, digests, allowance.Key)
		if total += deleted; err != nil {
			return total, err
		}
	}
	return total, nil
}

// Forget deletes every item that is about this phone alone. After an error it is safe to call again.
// The challenges go first, because verifying one would put the phone back in the guard's memory.
func (d Records) Forget(ctx context.Context, n phone.Number) (e Erased, err error) {
	digests, err := d.digests(ctx, n)
	if err != nil {
		return e, err
	}
	records, err := d.recordsOf(ctx, n)
	if err != nil {
		return e, err
	}
	for _, r := range records {
		if err := d.Table.Delete(ctx, r.Key); err != nil {
			return e, err
		}
		e.Challenges++
	}
	if err := d.Table.Delete(ctx, otp.LatestKey(n.E164)); err != nil {
		return e, err
	}
	if e.Limits, err = d.deleteLimits(ctx, digests); err != nil {
		return e, err
	}
	for _, channel := range delivery.Channels() {
		deleted, err := d.deleteEach(ctx, digests, func(digest string) string { return guard.KnownKey(channel, digest) })
		if e.GuardMemory += deleted; err != nil {
			return e, err
		}
	}
	return e, nil
}

// deleteEach deletes the item of each digest, and counts those that were there.
func (d Records) deleteEach(ctx context.Context, digests []string, key func(digest string) string) (deleted int, err error) {
	for _, digest := range digests {
		item, err := d.Table.Get(ctx, key(digest))
		if err != nil {
			return deleted, err
		}
		if err := d.Table.Delete(ctx, key(digest)); err != nil {
			return deleted, err
		}
		if item.Version != "" {
			deleted++
		}
	}
	return deleted, nil
}
