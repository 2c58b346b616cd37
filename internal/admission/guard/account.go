package guard

import (
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

const (
	sentCounter   = "sent"
	repaidCounter = "repaid"
)

// An account is a scope with its balance, as one request has read it and brought it up to date.
type account struct {
	scope
	balance
	// limit is the debt at which the account refuses messages.
	limit int64
	// stored is the balance as the table has it.
	stored store.Record[balance]
}

// decodeAccount makes an account of a scope's item.
func decodeAccount(s scope, item store.Item, now time.Time) (account, error) {
	r, err := store.Decode[balance](s.key(), item)
	if err != nil {
		return account{}, err
	}
	r.Value.sent, r.Value.repaid = item.Counts[sentCounter], item.Counts[repaidCounter]
	return account{s, r.Value.at(s.kind, now), s.kind.limit, r}, nil
}

// full reports whether the account refuses messages.
func (a account) full() bool { return a.debt() >= a.limit }

// suspect reports whether the account's messages must also be paid by a pool.
func (a account) suspect() bool {
	return a.kind != nil && a.kind.suspectAt > 0 && a.debt() >= a.kind.suspectAt
}

// opensAt is when a full account would next take a message, if nobody asked meanwhile.
func (a account) opensAt() time.Time {
	return time.Unix(a.AsOf, 0).Add(time.Duration(a.debt()-a.limit+1) * a.kind.leakEvery).UTC()
}

// raiseLimit gives a pool its share of its country's credit.
func (a *account) raiseLimit(country account) {
	k := a.kind
	a.limit = max(k.limit, min(k.maxLimit, k.limit+int64(k.creditShare*float64(country.credit()))))
}

// replacement is the document to store, or nil if it has not changed.
func (a account) replacement() (*store.Replacement, error) {
	if a.balance == a.stored.Value {
		return nil, nil
	}
	doc, err := a.stored.Encode(a.balance)
	if err != nil {
		return nil, err
	}
	return &store.Replacement{From: a.stored.Version(), Next: store.NewItem(doc)}, nil
}

// needsRepaying is false where a right code would change next to nothing, which spares most writes. One
// case is an account that is an eighth over its cap of credit, halfway to being cut back. The other is a
// range that owes a single message: that is soon forgiven, and a range's credit would fade within hours.
func (a account) needsRepaying() bool {
	return a.credit() < a.kind.maxCredit*9/8 && (a.kind != numberRange || a.debt() != 1)
}
