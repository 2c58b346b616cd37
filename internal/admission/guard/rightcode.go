package guard

import (
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// knownFor is how long a right code exempts its phone from restrictions.
const knownFor = 30 * day

// KnownKey names the item that remembers a verified phone, so that an erasure can delete it.
func KnownKey(channel delivery.Channel, phoneKey string) string {
	return "guard#recent#" + onChannel(channel, phoneKey)
}

// IsKnown reports whether the phone has had a right code lately, on this channel.
func (g *Guard) IsKnown(ctx context.Context, channel delivery.Channel, phoneKey string, now time.Time) (bool, error) {
	until, err := store.Read[int64](ctx, g.store, KnownKey(channel, phoneKey))
	return now.Unix() < until.Value, err
}

func (g *Guard) remember(ctx context.Context, req Request) error {
	until := req.At.Add(knownFor).Truncate(time.Second)
	item := store.Item{Doc: strconv.AppendInt(nil, until.Unix(), 10), Version: req.ID}
	_, err := g.store.Swap(ctx, KnownKey(req.Channel, req.PhoneKey), store.AnyVersion, item, until)
	return err
}

// A Repayment is what a right code will earn once its challenge is used up. The zero value is nothing.
type Repayment struct {
	code   *Request
	texts  int64
	scopes []scope
}

// Owed finds what the right code of the message with code.Charge should repay, and writes nothing. An account
// that cannot be read is repaid.
func (g *Guard) Owed(ctx context.Context, s *settings.Settings, code Request) Repayment {
	switch off := s.Guard.Mode == settings.GuardOff; {
	case code.Charge == flagged, off && s.Budget.KnownPhones == 0:
		return Repayment{}
	case off:
		// Only the budget for known phones needs to know.
		return Repayment{code: &code}
	}
	scopes := code.Charge.scopes(code.Phone)
	accounts, err := readAccounts(ctx, g.store, code.At, scopes...)
	audit.Warn(ctx, "recording the right code", err)
	scopes = slices.DeleteFunc(scopes, func(owed scope) bool {
		return slices.ContainsFunc(accounts, func(a account) bool { return a.scope == owed && !a.needsRepaying() })
	})
	return Repayment{&code, int64(s.Guard.TextsPerVerification), scopes}
}

// Repay also remembers the phone. It takes one round of writes.
func (g *Guard) Repay(ctx context.Context, r Repayment) error {
	if r.code == nil {
		return nil
	}
	add := store.Addition{ID: r.code.ID, Counter: repaidCounter, By: r.texts, Expires: r.code.At.Add(retention)}
	return g.store.Together(func() error { return g.remember(ctx, *r.code) }, func() error {
		return forEach(g.store, r.scopes, func(_ int, s scope) error {
			_, _, err := g.store.Add(ctx, s.key(), add)
			return err
		})
	})
}
