package audit

import (
	"log/slog"
	"math"
	"net/http"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// metric is one value. Its dimension, if it has one, names a field of the line. CloudWatch bills
// each value of a dimension as a metric, so only fields with a handful of values may be one.
type metric struct {
	name, unit, dimension string
	value                 any
}

// metrics derives every metric from the entry, so that a line and its metrics cannot disagree.
func (e *Entry) metrics() []metric {
	var all []metric
	count := func(name, dimension string, happened bool) {
		if happened {
			all = append(all, metric{name, "Count", dimension, 1})
		}
	}
	// Test numbers stay out of the figures that say whether people can verify.
	sent := e.Status == http.StatusOK && !e.Test && !e.Repeat
	judged := e.Route == "verify" && !e.Test && e.Reason != "unauthorized" && (e.Status == http.StatusOK || e.Status == http.StatusUnauthorized)
	// Only a well-formed request within its client's limit gets as far as having a phone.
	refused := e.Status/100 == 4 && e.PhoneMask != "" && !e.Test
	first := e.Route == "send" || e.Route == "start"

	count("Sends", "", sent && first)
	count("Resends", "", sent && e.Route == "resend")
	count("SendRefusals", "", refused && first)
	count("Verifications", "reason", judged)
	count("Throttles", "", e.Reason == "throttled")
	count("PhoneLimitRefusals", "", e.Reason == "phone_limit")
	count("BudgetRefusals", "", e.Reason == "budget")
	count("GuardDecisions", "guard", e.Guard != "")
	count("ServerErrors", "", e.Status >= http.StatusInternalServerError)
	count("Warnings", "", len(e.warnings) > 0)
	count("ReachedCarrier", "", e.Receipt.ReachedCarrier)
	count("ReachedPhone", "", e.Receipt.ReachedPhone)
	count("DeliveryFailures", "", e.Receipt.Failure != "")
	if e.Receipt.MicroUSD > 0 {
		all = append(all, metric{"SpendUSD", "None", "", float64(e.Receipt.MicroUSD) / 1e6})
	}
	if judged && e.Status == http.StatusOK {
		all = append(all, metric{"TimeToVerify", "Seconds", "", e.TimeToVerify.Round(time.Millisecond).Seconds()})
	}
	percent := func(name, dimension string, share float64) {
		if share > 0 {
			all = append(all, metric{name, "Percent", dimension, math.Round(share*1000) / 10})
		}
	}
	percent("BudgetUsed", "", e.BudgetUsed)
	percent("AbroadBudgetUsed", "", e.AbroadBudgetUsed)
	percent("KnownPhoneBudgetUsed", "", e.KnownPhoneBudgetUsed)
	percent("ChannelBudgetUsed", "channel", e.ChannelBudgetUsed)
	return append(all, e.providerMetrics()...)
}

func (e *Entry) providerMetrics() []metric {
	if len(e.Attempts) == 0 {
		return nil
	}
	results := map[delivery.Result]int{}
	latencies := make([]int64, len(e.Attempts))
	for i, a := range e.Attempts {
		results[a.Result]++
		latencies[i] = a.Took.Milliseconds()
	}
	return slices.DeleteFunc([]metric{
		{"ProviderAccepted", "Count", "", results[delivery.Accepted]},
		{"ProviderUnknown", "Count", "", results[delivery.Unknown]},
		{"ProviderRefused", "Count", "", results[delivery.Refused]},
		{"ProviderUndeliverable", "Count", "", results[delivery.Undeliverable]},
		{"ProviderLatency", "Milliseconds", "", latencies},
		{"Failovers", "Count", "", len(e.Attempts) - 1},
		{"Segments", "Count", "", e.Segments * (results[delivery.Accepted] + results[delivery.Unknown])},
	}, func(m metric) bool { return m.value == 0 })
}

type directive struct {
	Namespace  string
	Dimensions [][]string
	Metrics    []definition
}

type definition struct{ Name, Unit string }

// embed gives the metrics' values and the _aws member that makes CloudWatch read them.
func embed(namespace string, now time.Time, metrics []metric) []slog.Attr {
	if len(metrics) == 0 {
		return nil
	}
	var attrs []slog.Attr
	var directives []directive
	for _, m := range metrics {
		dimensions := []string{}
		if m.dimension != "" {
			dimensions = append(dimensions, m.dimension)
		}
		i := slices.IndexFunc(directives, func(d directive) bool { return slices.Equal(d.Dimensions[0], dimensions) })
		if i < 0 {
			i, directives = len(directives), append(directives, directive{namespace, [][]string{dimensions}, nil})
		}
		directives[i].Metrics = append(directives[i].Metrics, definition{m.name, m.unit})
		attrs = append(attrs, slog.Any(m.name, m.value))
	}
	return append(attrs, slog.Group("_aws", "Timestamp", now.UnixMilli(), "CloudWatchMetrics", directives))
}
