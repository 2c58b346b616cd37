package audit

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"slices"
	"time"
)

// Log writes entries.
type Log struct {
	handler   slog.Handler
	namespace string
}

// NewLog writes to w, with metrics in the given CloudWatch namespace.
func NewLog(w io.Writer, namespace string) *Log {
	return &Log{handler: slog.NewJSONHandler(w, nil), namespace: namespace}
}

type attempt struct {
	Provider  string `json:"provider"`
	Result    string `json:"result"`
	MessageID string `json:"messageId,omitempty"`
	Cause     string `json:"cause,omitempty"`
	Millis    int64  `json:"ms"`
}

// Write emits e as one line.
func (l *Log) Write(ctx context.Context, now time.Time, e *Entry) {
	event, level := "auth.otp."+e.Route+".failure", slog.LevelInfo
	if e.Status == http.StatusOK {
		event = "auth.otp." + e.Route + ".success"
	}
	switch {
	case e.Status >= http.StatusInternalServerError:
		level = slog.LevelError
	case len(e.warnings) > 0:
		level = slog.LevelWarn
	}
	record := slog.NewRecord(now, level, "audit", 0)
	record.Add("event", event, "reason", e.Reason, "status", e.Status, "durationMs", e.Took.Milliseconds())
	record.AddAttrs(e.details()...)
	record.AddAttrs(embed(l.namespace, now, e.metrics())...)
	// A line that cannot be written has nowhere to be reported, and must not fail the request.
	_ = l.handler.Handle(ctx, record)
}

// details leaves out what the request never came to know.
func (e *Entry) details() []slog.Attr {
	attrs := slices.DeleteFunc([]slog.Attr{
		slog.String("correlationId", e.CorrelationID),
		slog.String("gatewayRequestId", e.GatewayRequestID),
		slog.String("api", e.API),
		slog.String("cause", e.Cause),
		slog.String("challengeRef", e.ChallengeRef),
		slog.String("purpose", e.Purpose),
		slog.String("country", e.Country),
		slog.String("channel", string(e.Channel)),
		slog.String("phoneMask", e.PhoneMask),
		slog.String("language", e.Language),
		slog.String("provider", e.Provider),
		slog.String("deliveryFailure", e.Receipt.Failure),
		slog.String("guard", e.Guard),
		slog.String("guardReason", e.GuardReason),
		slog.String("captcha", e.Captcha),
	}, func(a slog.Attr) bool { return a.Value.String() == "" })
	if e.Test {
		attrs = append(attrs, slog.Bool("testNumber", true))
	}
	if e.Repeat {
		attrs = append(attrs, slog.Bool("repeat", true))
	}
	if len(e.Attempts) > 0 {
		attempts := make([]attempt, len(e.Attempts))
		for i, a := range e.Attempts {
			attempts[i] = attempt{a.Provider, string(a.Result), a.MessageID, a.Cause, a.Took.Milliseconds()}
		}
		attrs = append(attrs, slog.Any("attempts", attempts))
	}
	if len(e.warnings) > 0 {
		attrs = append(attrs, slog.Any("warnings", e.warnings))
	}
	return attrs
}
