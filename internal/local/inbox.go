package local

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/delivery"
)

// Text is a message that would have been sent.
type Text struct {
	Channel delivery.Channel `json:"channel"`
	Phone   string           `json:"phone"`
	Message string           `json:"message"`
	SentAt  string           `json:"sentAt"`
}

var sixDigits = regexp.MustCompile(`(?:^|\D)(\d{6})(?:\D|$)`)

// Code is the code in the text, as a person would pick it out.
func (t Text) Code() string {
	if match := sixDigits.FindStringSubmatch(t.Message); match != nil {
		return match[1]
	}
	return ""
}

// Fate is what the inbox does with a text.
type Fate string

// The fates.
const (
	Deliver Fate = "deliver"
	// Refuse is a provider that says no, and OptOut one that says that the phone replied STOP.
	Refuse Fate = "refuse"
	OptOut Fate = "opt_out"
	// Drop takes the text, loses it, and reports the failure.
	Drop Fate = "drop"
	// NoWhatsApp drops WhatsApp messages as for a number with no account, and delivers the rest.
	NoWhatsApp Fate = "no_whatsapp"
	// Delay holds the text and its receipt back for DelayedBy.
	Delay Fate = "delay"
)

// DelayedBy is long enough to ask for a resend meanwhile.
const DelayedBy = 45 * time.Second

// Inbox stands in for the providers and the phones, and keeps the texts.
type Inbox struct {
	// OnText, if set before the first text, sees each one arrive.
	OnText func(Text)
	// OnReceipt, if set before the first text, gets each receipt as the receipt function's event.
	OnReceipt func(event json.RawMessage)
	// OnKeyPress gets a call's key press in the same form, and gives the function's reply. Without it, no call is answered.
	OnKeyPress func(event json.RawMessage) (twiML string)

	now     func() time.Time
	mu      sync.Mutex
	texts   []Text
	fate    Fate
	delayed []*time.Timer
}

// Texts lists what has arrived, newest first.
func (in *Inbox) Texts() []Text {
	in.mu.Lock()
	defer in.mu.Unlock()
	texts := append([]Text{}, in.texts...)
	slices.Reverse(texts)
	return texts
}

// Fate is that of each text from now on.
func (in *Inbox) Fate() Fate {
	in.mu.Lock()
	defer in.mu.Unlock()
	return cmp.Or(in.fate, Deliver)
}

// SetFate changes it.
func (in *Inbox) SetFate(fate Fate) error {
	if all := []Fate{Deliver, Refuse, OptOut, Drop, NoWhatsApp, Delay}; !slices.Contains(all, fate) {
		return fmt.Errorf("fate must be one of %q", all)
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	in.fate = fate
	return nil
}

// Receive adds a text.
func (in *Inbox) Receive(channel delivery.Channel, phone, message string) {
	text := Text{Channel: channel, Phone: phone, Message: message, SentAt: api.Timestamp(in.now())}
	in.mu.Lock()
	in.texts = append(in.texts, text)
	in.mu.Unlock()
	if in.OnText != nil {
		in.OnText(text)
	}
}

// carry gives an accepted message its id, and runs finish with that, now or after a delay.
func (in *Inbox) carry(fate Fate, finish func(messageID string)) string {
	id := uuid.NewString()
	if fate != Delay {
		finish(id)
		return id
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	in.delayed = append(in.delayed, time.AfterFunc(DelayedBy, func() { finish(id) }))
	return id
}

// carrySMS takes an accepted text to its fate, and gives its message id. receipt writes the provider's report.
func (in *Inbox) carrySMS(fate Fate, phone, message string, receipt func(messageID string, arrived bool) json.RawMessage) string {
	return in.carry(fate, func(id string) {
		if fate != Drop {
			in.Receive(delivery.SMS, phone, message)
		}
		in.report(receipt(id, fate != Drop))
	})
}

func (in *Inbox) report(event json.RawMessage) {
	if in.OnReceipt != nil {
		in.OnReceipt(event)
	}
}

func (in *Inbox) clear() {
	in.mu.Lock()
	defer in.mu.Unlock()
	for _, timer := range in.delayed {
		timer.Stop()
	}
	in.texts, in.fate, in.delayed = nil, Deliver, nil
}
