package ledger

import (
	"context"
	"strconv"
	"time"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// knownFor is how long a right code exempts its phone from restrictions.
const knownFor = 30 * day

// KnownKey names the item that remembers a verified phone, so that an erasure can delete it.
func KnownKey(phoneKey string) string { return "guard#recent#" + phoneKey }

// IsKnown reports whether the phone has had a right code lately.
func (l Ledger) IsKnown(ctx context.Context, phoneKey string, now time.Time) (bool, error) {
	until, err := store.Read[int64](ctx, l.Store, KnownKey(phoneKey))
	return now.Unix() < until.Value, err
}

func (l Ledger) remember(ctx context.Context, req RightCode) error {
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

// A Repayment is what a right code will earn once its challenge is used up. The zero value is nothing.
type Repayment struct {
	code   *RightCode
	texts  int64
	scopes []Scope
}

// Owed finds the accounts that a right code should repay, and writes nothing. If they cannot be read,
// that is all of them.
func (l Ledger) Owed(ctx context.Context, rules settings.Guard, code RightCode) Repayment {
	if rules.Mode == settings.GuardOff || code.Charge == Flagged {
		return Repayment{}
	}
	r := Repayment{&code, int64(rules.TextsPerVerification), code.Charge.scopes(code.Phone)}
	accounts, err := l.Read(ctx, code.At, r.scopes...)
	if err != nil {
		audit.Warn(ctx, "recording the right code", err)
		return r
	}
	r.scopes = nil
	for _, a := range accounts {
		if a.needsRepaying() {
			r.scopes = append(r.scopes, a.Scope)
		}
	}
	return r
}

// Repay also remembers the phone. It takes one round of writes.
func (l Ledger) Repay(ctx context.Context, r Repayment) error {
	if r.code == nil {
		return nil
	}
	return l.Store.Together(func() error { return l.remember(ctx, *r.code) }, func() error {
		return l.addToEach(ctx, r.scopes, addition(r.code.ID, repaidCounter, r.texts, r.code.At))
	})
}
