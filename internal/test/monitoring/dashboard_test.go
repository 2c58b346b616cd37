package monitoring

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

type widget struct {
	Type       string
	Width      int
	Properties struct {
		Title, Markdown, Region, Query string
		Alarms                         []string
		Metrics                        [][]json.RawMessage
	}
}

func widgets(t *testing.T) []widget { return widgetsWith(t, true) }

func widgetsWith(t *testing.T, options bool) []widget {
	body := all[struct{ DashboardBody string }](t, monitoringWith(t, options), "AWS::CloudWatch::Dashboard")["Dashboard"].DashboardBody
	return decode[struct{ Widgets []widget }](t, []byte(body)).Widgets
}

// graphed lists a widget's metrics, and checks that its expressions name only those.
func (w widget) graphed(t *testing.T) (metrics []string) {
	type options struct{ ID, Expression string }
	var rows []options
	for _, row := range w.Properties.Metrics {
		if last := row[len(row)-1]; last[0] == '{' {
			rows, row = append(rows, decode[options](t, last)), row[:len(row)-1]
		}
		if len(row) == 0 {
			continue
		}
		var dimensions []string
		for pair := range slices.Chunk(row[2:], 2) {
			dimensions = append(dimensions, decode[string](t, pair[0])+"="+decode[string](t, pair[1]))
		}
		metrics = append(metrics, series(decode[string](t, row[0]), decode[string](t, row[1]), dimensions...))
	}
	for _, row := range rows {
		if row.Expression == "" {
			continue
		}
		evaluate(t, row.Expression, func(id string) float64 {
			if !slices.ContainsFunc(rows, func(o options) bool { return o.ID == id }) {
				t.Errorf("%s: there is no %q", w.Properties.Title, id)
			}
			return 1
		})
	}
	return metrics
}

func TestDashboardGraphsExactlyTheMetricsThatArePaidFor(t *testing.T) {
	e, shown := emit(t), map[string]bool{}
	for _, w := range widgets(t) {
		for _, metric := range w.graphed(t) {
			if shown[metric] = true; !e.exists(t, metric) {
				t.Errorf("%s graphs %q, which nothing emits", w.Properties.Title, metric)
			}
		}
	}
	for metric := range e.metrics {
		if !shown[metric] {
			t.Errorf("%q is emitted, but not graphed", metric)
		}
	}
}

func TestDashboardAsksItsQuestionsInOrderAndInFullRows(t *testing.T) {
	var questions []string
	column := 0
	for _, w := range widgets(t) {
		if column += w.Width; column > 24 {
			t.Fatalf("the row before %q%s is not full", w.Properties.Title, w.Properties.Markdown)
		}
		column %= 24
		if w.Type == "text" {
			questions = append(questions, strings.TrimPrefix(w.Properties.Markdown, "## "))
		}
		if (w.Type == "metric" || w.Type == "log") && w.Properties.Region != "eu-west-1" {
			t.Errorf("%s is not in the stack's region", w.Properties.Title)
		}
	}
	want := []string{"Can people verify?", "Do texts arrive?", "Is someone robbing us?", "What are we spending?", "What is broken?"}
	if !slices.Equal(questions, want) {
		t.Errorf("the headings are %q", questions)
	}
}

func TestDashboardShowsEveryAlarmAndWhatItReads(t *testing.T) {
	for _, options := range []bool{true, false} {
		var shown, graphed []string
		for _, w := range widgetsWith(t, options) {
			shown, graphed = append(shown, w.Properties.Alarms...), append(graphed, w.graphed(t)...)
		}
		for name, a := range alarmsWith(t, options) {
			if !slices.Contains(shown, "<"+name+".Arn>") {
				t.Errorf("%s is not on the dashboard", name)
			}
			for _, m := range a.Metrics {
				// The count of requests is only the base of other figures.
				if m.MetricStat != nil && m.MetricStat.Metric.MetricName != "Count" && !slices.Contains(graphed, m.MetricStat.series()) {
					t.Errorf("%s reads %q, which is not graphed", name, m.MetricStat.series())
				}
			}
		}
	}
}
