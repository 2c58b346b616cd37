// Package delivery hands a message to one provider after another, until one takes it.
package delivery

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// The providers' names, as the settings give them.
const (
	SNS          = "sns"
	SNSSecondary = "sns_secondary"
	Twilio       = "twilio"
	AWSSMS       = "aws_sms"
	AWSNotify    = "aws_notify"
	Webhook      = "webhook"
	// AWS is End User Messaging Social, which carries WhatsApp.
	AWS = "aws"
)

// Config is the operator's choice of providers and sender identities. All but its last four fields are for SMS.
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

	NotifyConfigurationID string
	NotifyTemplateID      string

	// TwilioCallbackURL is where Twilio is to post its receipts and key presses. It and WebhookURL are for every channel.
	TwilioCallbackURL string
	WebhookURL        string

	WhatsApp WhatsAppConfig
	Call     CallConfig
}

// Providers lists the active SMS provider and then the failovers, each once.
func (c Config) Providers() []string {
	names := []string{c.Active}
	for _, name := range c.Failover {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// ProvidersOf lists those to ask for a message on this channel. Only SMS has failovers.
func (c Config) ProvidersOf(channel Channel) []string {
	switch channel {
	case WhatsApp:
		return []string{c.WhatsApp.Active}
	case Call:
		return []string{c.Call.Active}
	default:
		return c.Providers()
	}
}

// Uses reports whether a provider is among Providers.
func (c Config) Uses(provider string) bool { return slices.Contains(c.Providers(), provider) }

// Message is one code on its way to a phone.
type Message struct {
	Channel Channel
	To      string
	Country string
	// Mobile means that the numbering plans list To as a mobile.
	Mobile bool
	Text   string
	// Brand, Code and Language are what Text was written from, for a provider or channel that has its own wording.
	Brand    string
	Code     string
	Language string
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
	// OptedOut marks an Undeliverable number whose owner has replied STOP, and can cure that.
	OptedOut bool
}

// AcceptedAs is the Answer for a success. One with no message id is not what any provider documents.
func AcceptedAs(messageID string) Answer {
	if messageID == "" {
		return Answer{Result: Unknown, Cause: "no_message_id"}
	}
	return Answer{Result: Accepted, MessageID: messageID}
}

// Provider sends a text with one try.
type Provider interface {
	Send(ctx context.Context, cfg Config, m Message) Answer
}

// Attempt is one provider's part in the sending of a text.
type Attempt struct {
	Provider string
	Answer
	Took time.Duration
}

// Why a text did not go.
var (
	ErrUndeliverable = errors.New("the provider says that the number cannot be texted")
	// ErrOptedOut is an ErrUndeliverable.
	ErrOptedOut = fmt.Errorf("%w: it has opted out", ErrUndeliverable)
	ErrNotSent  = errors.New("every provider refused")
)
