// Package receipt is the receipt function. It reads each provider's reports and records them, and answers
// the key press in a call.
package receipt

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/aws/aws-lambda-go/events"
	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/receipts"
	"github.com/phone-otp/phone-otp/internal/parallel"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// atOnce is how many of a batch's reports are recorded side by side.
const atOnce = 16

var errUnreadable = errors.New("unreadable report")

// Handler takes any of the function's events. Only a callback gets a response.
type Handler func(context.Context, json.RawMessage) (*events.APIGatewayProxyResponse, error)

// Function has what the receipt function needs.
type Function struct {
	Book     receipts.Book
	Settings *settings.Live
	// Twilio holds Twilio's credentials, or is nil.
	Twilio secret.Secret
	Log    *audit.Log
}

// report is one provider's word on one text.
type report struct {
	messageID string
	// alias is a second id for it. A report may have either, or both.
	alias   string
	receipt delivery.Receipt
}

// Handle takes an event from an SNS topic, a log subscription or API Gateway. Lambda and the template
// admit the first two only from the stack's own sources. Anyone can reach the third, so it must be signed.
//
// An error makes Lambda deliver the event again, which is harmless.
func (f Function) Handle(ctx context.Context, raw json.RawMessage) (*events.APIGatewayProxyResponse, error) {
	var event struct {
		events.APIGatewayProxyRequest
		events.CloudwatchLogsEvent
		Records []struct{ SNS struct{ Message string } }
	}
	if json.Unmarshal(raw, &event) != nil {
		f.refuse(ctx, fmt.Errorf("%w: the event has no known shape", errUnreadable))
		return nil, nil //nolint:nilerr // Another try would do no better.
	}
	if event.HTTPMethod != "" {
		return f.callback(ctx, &event.APIGatewayProxyRequest), nil
	}

	var reports []report
	read := func(parse func(string) ([]report, error), text string) {
		if r, err := parse(text); err != nil {
			f.refuse(ctx, err)
		} else {
			reports = append(reports, r...)
		}
	}
	for _, record := range event.Records {
		read(parseMessagingEvent, record.SNS.Message)
	}
	if event.AWSLogs.Data != "" {
		lines, err := logLines(event.AWSLogs)
		if err != nil {
			f.refuse(ctx, err)
		}
		for _, line := range lines {
			read(parseSNSLine, line)
		}
	}
	return nil, f.recordAll(ctx, reports)
}

func (f Function) recordAll(ctx context.Context, reports []report) (err error) {
	for batch := range slices.Chunk(reports, atOnce) {
		steps := make([]func() error, len(batch))
		for i, r := range batch {
			steps[i] = func() error { return f.record(ctx, r) }
		}
		err = cmp.Or(err, parallel.Do(steps...))
	}
	if err != nil {
		f.refuse(ctx, err)
	}
	return err
}

func (f Function) record(ctx context.Context, r report) (err error) {
	start := time.Now()
	if r.alias != "" {
		if r.messageID, r.receipt, err = f.Book.Resolve(ctx, r.alias, r.messageID, r.receipt); err != nil {
			return err
		}
	}
	text, err := f.Book.Record(ctx, r.messageID, r.receipt)
	f.logNews(ctx, text, start)
	return err
}

// settle reports a call's fate, and gives the call with the one that stands.
func (f Function) settle(ctx context.Context, callID string, fate delivery.Receipt) (receipts.Text, error) {
	start := time.Now()
	call, err := f.Book.Settle(ctx, callID, fate)
	f.logNews(ctx, call, start)
	return call.Text, err
}

// logNews logs a report only if it says something new of a message of ours.
func (f Function) logNews(ctx context.Context, text receipts.Recorded, start time.Time) {
	if text.News != (delivery.Receipt{}) {
		f.write(ctx, &audit.Entry{
			Status: http.StatusOK, Reason: "ok", Took: time.Since(start), Channel: cmp.Or(text.Channel, delivery.SMS),
			Provider: text.Provider, Country: text.Country, ChallengeRef: text.ChallengeRef, Receipt: text.News,
		})
	}
}

// refuse logs a failure, and gives its HTTP status.
func (f Function) refuse(ctx context.Context, err error) int {
	entry := &audit.Entry{Status: http.StatusInternalServerError, Reason: "internal", Cause: err.Error()}
	switch {
	case errors.Is(err, errUnreadable):
		entry.Status, entry.Reason = http.StatusBadRequest, "validation"
	case errors.Is(err, errUnsigned):
		entry.Status, entry.Reason = http.StatusForbidden, "forbidden"
	case errors.Is(err, store.ErrUnavailable):
		entry.Status, entry.Reason = http.StatusServiceUnavailable, "store_unavailable"
	case errors.Is(err, secret.ErrUnavailable):
		entry.Status, entry.Reason = http.StatusServiceUnavailable, "key_unavailable"
	}
	f.write(ctx, entry)
	return entry.Status
}

func (f Function) write(ctx context.Context, entry *audit.Entry) {
	entry.Route, entry.CorrelationID = "receipt", uuid.NewString()
	f.Log.Write(ctx, f.Book.Now(), entry)
}
