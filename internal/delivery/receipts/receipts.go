// Package receipts stores what providers report of texts after taking them.
//
// Each text has an item of its own, named by its message id, on which the sender and the reports meet
// in any order. Nothing here touches a challenge, so a receipt cannot verify, send or grant a guess.
package receipts

import (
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
	Country      string           `json:"country,omitempty"`
	ChallengeRef string           `json:"ref,omitempty"`
	Receipt      delivery.Receipt `json:"receipt,omitzero"`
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
func (b Book) Expect(ctx context.Context, messageID, provider, country, challengeRef string) (early delivery.Receipt, err error) {
	_, err = store.Update(ctx, b.Store, store.Absent[Text](key(messageID)), func(t *Text) (time.Time, error) {
		if t.Provider == "" {
			early, t.Provider, t.Country, t.ChallengeRef = t.Receipt, provider, country, challengeRef
		}
		return b.Now().Add(keepOurs), nil
	})
	return early, err
}

// Record adds a report. It gives the text with only what is new in its Receipt, for the caller to count,
// or false if there is nothing to count: the report is a repeat, or the text is not yet known as ours.
func (b Book) Record(ctx context.Context, messageID string, report delivery.Receipt) (Text, bool, error) {
	if messageID == "" || report == (delivery.Receipt{}) {
		return Text{}, false, nil
	}
	record, err := store.Read[Text](ctx, b.Store, key(messageID))
	if err != nil {
		return Text{}, false, err
	}
	var added delivery.Receipt
	record, err = store.Update(ctx, b.Store, record, func(t *Text) (time.Time, error) {
		if added = t.Receipt.Merge(report); t.Provider == "" {
			return b.Now().Add(keepUnclaimed), nil
		}
		return b.Now().Add(keepOurs), nil
	})
	text := record.Value
	text.Receipt = added
	return text, err == nil && text.Provider != "" && added != delivery.Receipt{}, err
}
