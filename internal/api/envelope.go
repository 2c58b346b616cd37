package api

import (
	"encoding/json"
	"errors"
	"math"
	"strconv"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
)

type envelope struct {
	Success bool     `json:"success"`
	Data    any      `json:"data,omitempty"`
	Error   *problem `json:"error,omitempty"`
}

type problem struct {
	Code          string             `json:"code"`
	Message       string             `json:"message"`
	I18nKey       string             `json:"i18nKey"`
	I18nVars      map[string]int     `json:"i18nVars,omitempty"`
	Details       []detail           `json:"details,omitempty"`
	Channels      []delivery.Channel `json:"channels,omitempty"`
	CorrelationID string             `json:"correlationId"`
}

type detail struct {
	Message string `json:"message"`
}

// object is a reply's data.
type object map[string]any

// flag adds a field that is either true or absent.
func (o object) flag(name string, set bool) {
	if set {
		o[name] = true
	}
}

// Timestamp is a time as replies give it.
func Timestamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

func (g *Gateway) headers(r *request) map[string]string {
	headers := map[string]string{"Cache-Control": "no-store", "X-Correlation-Id": r.Audit.CorrelationID, "Vary": "Origin"}
	if origin := g.allowedOrigin(r.Header("Origin")); origin != "" {
		headers["Access-Control-Allow-Origin"] = origin
		headers["Access-Control-Expose-Headers"] = "Retry-After, X-Correlation-Id"
	}
	return headers
}

// reply wraps an outcome for the client.
func reply(headers map[string]string, entry *audit.Entry, data any, err error) events.APIGatewayProxyResponse {
	out := envelope{Success: true, Data: data}
	if err != nil {
		f, _ := classify(err)
		out = envelope{Error: describe(f, err, entry.CorrelationID)}
		if seconds, ok := out.Error.I18nVars["retryAfterSeconds"]; ok {
			headers["Retry-After"] = strconv.Itoa(seconds)
		}
	}
	headers["Content-Type"] = "application/json"
	body, _ := json.Marshal(out) // It holds only strings, numbers and booleans.
	return events.APIGatewayProxyResponse{StatusCode: entry.Status, Headers: headers, Body: string(body)}
}

func describe(f Failure, err error, correlationID string) *problem {
	p := &problem{Code: f.Key, I18nKey: f.Key, Message: f.Message, Channels: otherChannels(err), CorrelationID: correlationID}
	if wait := retryAfter(f, err); wait > 0 {
		p.I18nVars = map[string]int{"retryAfterSeconds": int(math.Ceil(wait.Seconds()))}
	}
	if wrong, ok := errors.AsType[challenge.WrongCodeError](err); ok {
		p.I18nVars = map[string]int{"attemptsRemaining": wrong.AttemptsRemaining}
	}
	if errors.Is(err, delivery.ErrOptedOut) {
		p.Message = "This number has opted out of texts. Its owner can reply START to the sender, and then try again."
		p.I18nVars = map[string]int{"optedOut": 1}
	}
	messages, _ := errors.AsType[validationError](err)
	for _, message := range messages {
		p.Details = append(p.Details, detail{message})
	}
	return p
}
