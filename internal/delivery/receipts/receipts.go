// Package receipts stores what providers report of texts after taking them.
//
// Each text has an item of its own, named by its message id, on which the sender and the reports meet
// in any order. Nothing here touches a challenge, so a receipt cannot verify, send or grant a guess.
package receipts

import (
	"cmp"
	"context"
	"time"

	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/store"
)

const (
	// keepOurs outlasts the 72 hours that a carrier may take to report.
	keepOurs = 4 * 24 * time.Hour
	// keepUnclaimed is for a report that is either ahead of its sender or about another app's text.
	keepUnclaimed = time.Hour
)

// Text is one text's item. The JSON names are the storage format.
type Text struct {
	// Provider is "" until a sender says that the text is ours.
	Provider     string           `json:"via,omitempty"`
	Channel      delivery.Channel `json:"channel,omitzero"`
	Country      string           `json:"country,omitempty"`
	ChallengeRef string           `json:"ref,omitempty"`
	Receipt      delivery.Receipt `json:"receipt,omitzero"`
	// Ended marks a call that is over.
	Ended bool `json:"ended,omitempty"`
}

func (t *Text) keep() time.Duration {
	if t.Provider == "" {
		return keepUnclaimed
	}
	return keepOurs
}

// Book holds the texts of one table.
type Book struct {
	Store store.Store
	Now   func() time.Time
}

// key is a hash so that any id makes a short key. The roles in the template grant access by its prefix.
func key(messageID string) string { return "text#" + keyring.Fingerprint(messageID) }

// Get is all that has been reported of a text.
func (b Book) Get(ctx context.Context, messageID string) (delivery.Receipt, error) {
	text, err := store.Read[Text](ctx, b.Store, key(messageID))
	return text.Value.Receipt, err
}

// Expect marks a text as ours, and gives what was reported of it before that, for the sender to count.
func (b Book) Expect(ctx context.Context, messageID string, sent Text) (early delivery.Receipt, err error) {
	_, err = store.Update(ctx, b.Store, store.Absent[Text](key(messageID)), func(t *Text) (time.Time, error) {
		if t.Provider == "" {
			early, sent.Receipt, sent.Ended = t.Receipt, t.Receipt, t.Ended
			*t = sent
		}
		return b.Now().Add(keepOurs), nil
	})
	return early, err
}

// Recorded is a text after a report.
type Recorded struct {
	Text
	// News is the part of the report for the caller to count. It is empty if the report is a repeat, or the text
	// is not yet known as ours.
	News delivery.Receipt
}

// Record adds a report.
func (b Book) Record(ctx context.Context, messageID string, report delivery.Receipt) (Recorded, error) {
	return b.record(ctx, messageID, report, false)
}

// Settle is Record for a call, which keeps the first fate that is reported of it. So a right key cannot follow
// a wrong one, and hanging up after the code is no failure.
func (b Book) Settle(ctx context.Context, callID string, fate delivery.Receipt) (Recorded, error) {
	return b.record(ctx, callID, fate, true)
}

// End marks a call as over.
func (b Book) End(ctx context.Context, callID string) error {
	_, err := change(ctx, b, key(callID), func(t *Text) time.Duration {
		t.Ended = true
		return t.keep()
	})
	return err
}

func (b Book) record(ctx context.Context, messageID string, report delivery.Receipt, onlyFirst bool) (Recorded, error) {
	if messageID == "" || report == (delivery.Receipt{}) {
		return Recorded{}, nil
	}
	var news delivery.Receipt
	text, err := change(ctx, b, key(messageID), func(t *Text) time.Duration {
		if news = (delivery.Receipt{}); !onlyFirst || t.Receipt == (delivery.Receipt{}) {
			news = t.Receipt.Merge(report)
		}
		if t.Provider == "" {
			news = delivery.Receipt{}
		}
		return t.keep()
	})
	if err != nil {
		return Recorded{}, err
	}
	return Recorded{text, news}, nil
}

// alias is the item of a second id for a message. The JSON names are the storage format.
type alias struct {
	MessageID string           `json:"for,omitempty"`
	Receipt   delivery.Receipt `json:"receipt,omitzero"`
}

// Resolve takes a report that names its message by a second id, and by its own if messageID is not "". It gives
// the message's own id, or "" until some report has had both, and all that was reported under the second.
func (b Book) Resolve(ctx context.Context, secondID, messageID string, report delivery.Receipt) (string, delivery.Receipt, error) {
	a, err := change(ctx, b, key("alias "+secondID), func(a *alias) time.Duration {
		a.Receipt.Merge(report)
		if a.MessageID = cmp.Or(a.MessageID, messageID); a.MessageID == "" {
			return keepUnclaimed
		}
		return keepOurs
	})
	return a.MessageID, a.Receipt, err
}

// change reads an item and updates it. edit says how long to keep it.
func change[T any](ctx context.Context, b Book, key string, edit func(*T) time.Duration) (T, error) {
	record, err := store.Read[T](ctx, b.Store, key)
	if err == nil {
		record, err = store.Update(ctx, b.Store, record, func(item *T) (time.Time, error) { return b.Now().Add(edit(item)), nil })
	}
	return record.Value, err
}
