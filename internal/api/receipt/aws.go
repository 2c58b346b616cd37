package receipt

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// decode leaves out a field of an unexpected type, since every field but the id is optional.
func decode(text string, into any) error {
	err := json.Unmarshal([]byte(text), into)
	if _, wrongType := errors.AsType[*json.UnmarshalTypeError](err); err != nil && !wrongType {
		// The decoder's own message can quote the report, which holds a phone number.
		return fmt.Errorf("%w: not JSON", errUnreadable)
	}
	return nil
}

// microUSD takes what cannot be a text's price as no price.
func microUSD(dollars float64) int64 {
	if dollars < 0 || dollars > 100 {
		return 0
	}
	return int64(math.Round(dollars * 1e6))
}

// parseMessagingEvent reads an event of End User Messaging. A status that is pending, unknown or new to
// us says nothing of the text's fate.
func parseMessagingEvent(text string) ([]report, error) {
	var event struct {
		EventType, MessageID               string
		TotalMessagePrice, TotalCarrierFee float64
		WhatsAppWebhookEntry               string
	}
	err := decode(text, &event)
	if event.WhatsAppWebhookEntry != "" {
		return parseWhatsAppEntry(event.MessageID, event.WhatsAppWebhookEntry)
	}
	r := delivery.Receipt{MicroUSD: microUSD(event.TotalMessagePrice + event.TotalCarrierFee)}
	switch status := strings.TrimPrefix(event.EventType, "TEXT_"); status {
	case "SUCCESSFUL":
		r.ReachedCarrier = true
	case "DELIVERED":
		r.ReachedPhone = true
	case "INVALID", "INVALID_MESSAGE", "UNREACHABLE", "CARRIER_UNREACHABLE", "BLOCKED", "CARRIER_BLOCKED", "SPAM", "TTL_EXPIRED", "PROTECT_BLOCKED":
		r.Failure = strings.ToLower(status)
	}
	return []report{{messageID: event.MessageID, receipt: r}}, err
}

// logLines has none for the message with which CloudWatch Logs tests a subscription.
func logLines(raw events.CloudwatchLogsRawData) (lines []string, err error) {
	batch, err := raw.Parse()
	if err != nil {
		return nil, fmt.Errorf("%w: not a batch of log lines", errUnreadable)
	}
	if batch.MessageType == "CONTROL_MESSAGE" {
		return nil, nil
	}
	for _, event := range batch.LogEvents {
		lines = append(lines, event.Message)
	}
	return lines, nil
}

// parseSNSLine reads a line of SNS's delivery logs.
func parseSNSLine(text string) ([]report, error) {
	var line struct {
		Status       string
		Notification struct{ MessageID string }
		Delivery     struct {
			ProviderResponse string
			PriceInUSD       float64
		}
	}
	err := decode(text, &line)
	response := strings.ToLower(line.Delivery.ProviderResponse)
	r := delivery.Receipt{MicroUSD: microUSD(line.Delivery.PriceInUSD)}
	switch line.Status {
	case "SUCCESS":
		r.ReachedCarrier, r.ReachedPhone = true, strings.HasSuffix(response, "accepted by phone")
	case "FAILURE":
		r.Failure = snsFailure(response)
	}
	return []report{{messageID: line.Notification.MessageID, receipt: r}}, err
}

// snsFailure puts a word to SNS's sentence, of which there is no complete list.
func snsFailure(response string) string {
	for _, known := range []struct{ phrase, word string }{
		{"opted out", delivery.FailedOptedOut}, {"no quota", "spend_limit"}, {"max price", "max_price"}, {"spam", "spam"},
		{"blocked", "blocked"}, {"unreachable", "unreachable"}, {"body is invalid", "invalid_message"}, {"invalid", "invalid"},
	} {
		if strings.Contains(response, known.phrase) {
			return known.word
		}
	}
	return "other"
}
