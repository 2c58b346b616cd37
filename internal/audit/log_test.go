package audit

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

var now = time.Date(2026, 4, 29, 20, 5, 0, 0, time.UTC)

func write(e *Entry) string {
	var out bytes.Buffer
	NewLog(&out, "Shop").Write(context.Background(), now, e)
	return out.String()
}

func TestLineIsEmbeddedMetricFormat(t *testing.T) {
	got := write(&Entry{
		Route: "send", Status: 200, Reason: "ok", Took: 90 * time.Millisecond, CorrelationID: "c", Guard: GuardAllowed, Segments: 1,
		Attempts: []delivery.Attempt{{Provider: "sns", Answer: delivery.Answer{Result: delivery.Accepted, MessageID: "m"}, Took: 40 * time.Millisecond}},
	})
	want := `{"time":"2026-04-29T20:05:00Z","level":"INFO","msg":"audit","event":"auth.otp.send.success","reason":"ok",` +
		`"status":200,"durationMs":90,"correlationId":"c","guard":"allowed",` +
		`"attempts":[{"provider":"sns","result":"accepted","messageId":"m","ms":40}],` +
		`"Sends":1,"GuardDecisions":1,"ProviderAccepted":1,"ProviderLatency":[40],"Segments":1,` +
		`"_aws":{"Timestamp":1777493100000,"CloudWatchMetrics":[` +
		`{"Namespace":"Shop","Dimensions":[[]],"Metrics":[{"Name":"Sends","Unit":"Count"},{"Name":"ProviderAccepted","Unit":"Count"},` +
		`{"Name":"ProviderLatency","Unit":"Milliseconds"},{"Name":"Segments","Unit":"Count"}]},` +
		`{"Namespace":"Shop","Dimensions":[["guard"]],"Metrics":[{"Name":"GuardDecisions","Unit":"Count"}]}]}}` + "\n"
	if got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestLineWithoutMetricsHasNoDirective(t *testing.T) {
	if line := write(&Entry{Route: "challenge", Status: 200, Reason: "ok"}); strings.Contains(line, "_aws") {
		t.Errorf("got %s", line)
	}
}

func TestLevelSaysWhetherAnOperatorShouldLook(t *testing.T) {
	for _, c := range []struct {
		status  int
		warning error
		want    string
	}{
		{401, nil, "INFO"},
		{200, errors.New("stale"), "WARN"},
		{503, errors.New("stale"), "ERROR"},
	} {
		e := &Entry{Status: c.status}
		Warn(With(context.Background(), e), "settings", c.warning)
		var line struct{ Level string }
		if err := json.Unmarshal([]byte(write(e)), &line); err != nil || line.Level != c.want {
			t.Errorf("status %d with warning %v: level %q, %v; want %s", c.status, c.warning, line.Level, err, c.want)
		}
	}
}
