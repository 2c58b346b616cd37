// Package delivery hands a text to one provider after another, until one takes it.
//
// No provider can say whether it already has a text, so none is ever asked twice.
package delivery

import (
	"context"
	"time"
)

// The providers' names, as the settings give them.
const (
	SNS          = "sns"
	SNSSecondary = "sns_secondary"
	Twilio       = "twilio"
)

// Config is the operator's choice of providers and sender identities.
type Config struct {
	Active   string
	Failover []string

	SenderID          string
	OriginationNumber string
	IndiaEntityID     string
	IndiaTemplateID   string

	SecondaryRegion            string
	SecondaryOriginationNumber string

	// TwilioFrom is a number, a sender id or a Messaging Service SID.
	TwilioFrom string
}

// Message is one text.
type Message struct {
	To      string
	Country string
	// Mobile means that the numbering plans list To as a mobile.
	Mobile bool
	Text   string
	// Lifetime is how long the text is worth delivering.
	Lifetime time.Duration
}

// Result is what is known of a text's fate.
type Result string

// The results. Accepted does not mean delivered: SNS accepts texts that it then drops.
const (
	Accepted Result = "accepted"
	// Unknown is a timeout, a dropped connection or a 5xx. The text may have gone.
	Unknown Result = "unknown"
	// Refused means that the text definitely did not go. Another provider may take it.
	Refused Result = "refused"
	// Undeliverable is Refused because of the number: it is invalid, or has opted out.
	Undeliverable Result = "undeliverable"
)

// Answer is a provider's reply.
type Answer struct {
	Result    Result
	MessageID string
	// Cause is a status or an error code. It is never the provider's own message, which can quote
	// the number or the text.
	Cause string
}

// Provider sends a text with one try.
type Provider interface {
	Send(ctx context.Context, cfg Config, m Message) Answer
}
