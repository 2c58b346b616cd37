package ledger

import (
	"context"
	"strconv"
	"time"

	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// knownFor is how long a right code exempts its phone from restrictions.
const knownFor = 30 * day

// KnownKey names the item that remembers a verified phone, so that an erasure can delete it.
func KnownKey(phoneKey string) string { return "guard#recent#" + phoneKey }

// IsKnown reports whether the phone has had a right code lately.
func (l *Ledger) IsKnown(ctx context.Context, phoneKey string, now time.Time) (bool, error) {
	until, err := store.Read[int64](ctx, l.Store, KnownKey(phoneKey))
	return now.Unix() < until.Value, err
}

func (l *Ledger) remember(ctx context.Context, req RightCode) error {
	until := req.At.Add(knownFor).Truncate(time.Second)
	item := store.Item{Doc: strconv.AppendInt(nil, until.Unix(), 10), Version: string(req.ID)}
	_, err := l.Store.Swap(ctx, KnownKey(req.PhoneKey), store.AnyVersion, item, until)
	return err
}

// RightCode is the right code of the text with this Charge.
type RightCode struct {
	ID    store.ChangeID
	At    time.Time
	Phone phone.Number
	// PhoneKey is a keyed hash of Phone.
	PhoneKey string
	Charge   Charge
}

// Repay records a right code, in one round of writes.
func (l *Ledger) Repay(ctx context.Context, rules settings.Guard, req RightCode) error {
	if rules.Mode == settings.GuardOff || req.Charge == Flagged {
		return nil
	}
	return l.Store.Together(func() error { return l.remember(ctx, req) }, func() error {
		return l.addToEach(ctx, req.Charge.scopes(req.Phone), addition(req.ID, repaidCounter, int64(rules.TextsPerVerification), req.At))
	})
}
