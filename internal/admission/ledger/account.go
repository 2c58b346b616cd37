package ledger

import (
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

const (
	sentCounter   = "sent"
	repaidCounter = "repaid"
)

// An Account is a scope with its balance, as one request has read and settled it.
type Account struct {
	Scope
	balance
	// Limit is the debt at which the account refuses texts.
	Limit int64
	// stored is the balance as the table has it.
	stored store.Record[balance]
}

// Decode makes an Account of a scope's item.
func Decode(s Scope, item store.Item, now time.Time) (Account, error) {
	r, err := store.Decode[balance](s.Key(), item)
	if err != nil {
		return Account{}, err
	}
	r.Value.sent, r.Value.repaid = item.Counts[sentCounter], item.Counts[repaidCounter]
	return Account{s, r.Value.settled(s.Kind, now), s.Kind.limit, r}, nil
}

// Full reports whether the account refuses texts.
func (a Account) Full() bool { return a.Debt() >= a.Limit }

// Suspect reports whether the account's texts must also be paid by a pool.
func (a Account) Suspect() bool { return a.Kind.suspectAt > 0 && a.Debt() >= a.Kind.suspectAt }

// OpensAt is when a full account would next take a text, if nobody asked meanwhile.
func (a Account) OpensAt() time.Time {
	return time.Unix(a.Settled, 0).Add(time.Duration(a.Debt()-a.Limit+1) * a.Kind.leakEvery).UTC()
}

// RaiseLimit gives a pool its share of its country's credit.
func (a *Account) RaiseLimit(country Account) {
	k := a.Kind
	a.Limit = max(k.limit, min(k.maxLimit, k.limit+int64(k.creditShare*float64(country.Credit()))))
}

// replacement is the document to store, or nil if it has not changed.
func (a Account) replacement() (*store.Replacement, error) {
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
// range that owes a single text: that is soon forgiven, and a range's credit would fade within hours.
func (a Account) needsRepaying() bool {
	return a.Credit() < a.Kind.MaxCredit*9/8 && (a.Kind != Range || a.Debt() != 1)
}
