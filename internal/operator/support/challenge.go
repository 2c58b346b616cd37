package support

import (
	"context"
	"time"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/receipts"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Challenge is what an operator may see of one. It has no field for a code or its hash.
type Challenge struct {
	Ref string `json:"ref"`
	// State is not_sent, pending, exhausted, canceled, expired, verified or consumed.
	State      string    `json:"state"`
	Purpose    string    `json:"purpose"`
	Subject    string    `json:"subject,omitempty"`
	Phone      string    `json:"phone"`
	Language   string    `json:"language"`
	TestNumber bool      `json:"testNumber"`
	SentAt     time.Time `json:"sentAt"`
	ExpiresAt  time.Time `json:"expiresAt"`
	VerifiedAt time.Time `json:"verifiedAt,omitzero"`
	// ProvedBy is the channel of the code that was typed.
	ProvedBy          string    `json:"provedBy,omitempty"`
	ConsumedAt        time.Time `json:"consumedAt,omitzero"`
	AttemptsRemaining int       `json:"attemptsRemaining"`
	Resends           int       `json:"resends"`
	// Texts holds the providers' latest answers, oldest first.
	Texts []Delivery `json:"texts"`
}

// Delivery is a provider's answer, whose Result is a delivery.Result, and what became of the text.
type Delivery struct {
	Channel   string `json:"channel"`
	Provider  string `json:"provider"`
	Result    string `json:"result"`
	MessageID string `json:"messageId,omitempty"`
	// Presumed means that an earlier release stored the result before the text, and no other took its place.
	Presumed bool `json:"presumed,omitempty"`
	// Fate is what receipts say: reached_carrier, reached_phone or failed. It is empty if none has come.
	Fate     string  `json:"fate,omitempty"`
	Failure  string  `json:"failure,omitempty"`
	PriceUSD float64 `json:"priceUsd,omitempty"`
}

// hasPhone holds for every challenge that exists, and for one whose first text every provider refused.
func hasPhone(c *challenge.Challenge) bool { return c.Phone.E164 != "" }

// ByID finds a challenge with one read. The list is empty if there is none.
func (d Records) ByID(ctx context.Context, id string) ([]Challenge, error) {
	r, err := store.Read[challenge.Challenge](ctx, d.Table, otp.ChallengeKey(id))
	if err != nil || !hasPhone(&r.Value) {
		return []Challenge{}, err
	}
	return d.views(ctx, []record{r})
}

// ByRef finds the challenge that the audit log calls ref. It reads the whole table.
func (d Records) ByRef(ctx context.Context, ref string) ([]Challenge, error) {
	records, err := d.scan(ctx, ref, hasPhone)
	if err != nil {
		return nil, err
	}
	return d.views(ctx, records)
}

// ByPhone finds a phone's challenges in any spelling, newest first. It reads the whole table.
func (d Records) ByPhone(ctx context.Context, n phone.Number) ([]Challenge, error) {
	records, err := d.recordsOf(ctx, n)
	if err != nil {
		return nil, err
	}
	return d.views(ctx, records)
}

func (d Records) views(ctx context.Context, records []record) ([]Challenge, error) {
	views := make([]Challenge, len(records))
	for i, r := range records {
		views[i] = d.view(r.Key, &r.Value)
		for j := range views[i].Texts {
			if err := d.addFate(ctx, &views[i].Texts[j]); err != nil {
				return nil, err
			}
		}
	}
	return views, nil
}

func (d Records) addFate(ctx context.Context, text *Delivery) error {
	if text.MessageID == "" {
		return nil
	}
	receipt, err := receipts.Book{Store: d.Table}.Get(ctx, text.MessageID)
	switch text.PriceUSD = float64(receipt.MicroUSD) / 1e6; {
	case receipt.Failed():
		text.Fate, text.Failure = "failed", receipt.Failure
	case receipt.ReachedPhone:
		text.Fate = "reached_phone"
	case receipt.ReachedCarrier:
		text.Fate = "reached_carrier"
	}
	return err
}

func (d Records) view(key string, c *challenge.Challenge) Challenge {
	v := Challenge{
		Ref: otp.ChallengeRef(key), State: string(c.Status(d.Settings.Rules)),
		Purpose: string(c.Purpose), Subject: c.Subject, Phone: c.Phone.E164, Language: c.Language, TestNumber: c.Test,
		SentAt: c.Current().SentAt.UTC(), ExpiresAt: c.Current().ExpiresAt.UTC(),
		AttemptsRemaining: c.AttemptsRemaining(d.Settings.Rules), Resends: c.Resends, Texts: []Delivery{},
	}
	switch {
	case !c.Exists():
		v.State = "not_sent"
	case c.Used != nil:
		v.VerifiedAt, v.ProvedBy = c.Used.At.UTC(), string(c.ProvedBy)
	case c.Expired(d.Now):
		v.State = "expired"
	}
	if c.Consumed != nil {
		v.State, v.ConsumedAt = "consumed", c.Consumed.At.UTC()
	}
	for _, text := range c.Deliveries {
		v.Texts = append(v.Texts, Delivery{
			Channel: string(text.Channel), Provider: text.Provider, Result: text.Result, MessageID: text.MessageID,
			Presumed: text.Result == string(delivery.Accepted) && text.MessageID == "",
		})
	}
	return v
}
