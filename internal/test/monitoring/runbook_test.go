package monitoring

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// section is the runbook's text under a heading, up to the next one.
func section(t *testing.T, heading string) string {
	t.Helper()
	_, rest, found := strings.Cut(string(read(t, "docs/runbook.md")), "# "+heading+"\n")
	if !found {
		t.Errorf("the runbook has no section %q", heading)
	}
	text, _, _ := strings.Cut(rest, "\n##")
	return text
}

func mentions(t *testing.T, heading, want string) {
	t.Helper()
	if !strings.Contains(section(t, heading), want) {
		t.Errorf("the runbook's %q lacks %q", heading, want)
	}
}

// lists wants the name in the first column of a section's table.
func lists(t *testing.T, heading, name string) {
	t.Helper()
	if !regexp.MustCompile("(?m)^[|][^|]*`" + regexp.QuoteMeta(name) + "`").MatchString(section(t, heading)) {
		t.Errorf("the runbook's %q has no row for %s", heading, name)
	}
}

func TestEveryAlarmNamesItsRunbookSection(t *testing.T) {
	for name, a := range alarms(t) {
		if link := "docs/runbook.md#" + strings.ToLower(name); !strings.HasSuffix(a.AlarmDescription, link) {
			t.Errorf("%s does not end with %s", name, link)
		}
		for _, part := range []string{"**Means:**", "**False alarms:**", "**Do:**"} {
			mentions(t, name, part)
		}
	}
}

func TestRunbookListsEveryFieldMetricAndQuery(t *testing.T) {
	e, metrics := emit(t), map[string]bool{}
	for metric := range e.metrics {
		name := strings.Fields(metric)[1]
		metrics[name] = true
		lists(t, "Metrics", name)
	}
	for field := range e.fields {
		if name, _, _ := strings.Cut(field, "."); !metrics[name] {
			lists(t, "The audit line", name)
		}
	}
	for _, q := range savedQueries(t) {
		lists(t, "Saved queries", strings.TrimPrefix(q.Name, stackName+"/"))
	}
}

func TestRunbookPricesWhatIsDeployed(t *testing.T) {
	read := func(options bool) (n int) {
		for _, a := range alarmsWith(t, options) {
			n += a.metricsRead()
		}
		return n
	}
	// Four metrics come with receipts, and one with each further channel.
	const optionalMetrics, dashboard = 6, 3.0
	custom, watched, optional := len(emit(t).metrics)-optionalMetrics, read(false), read(true)-read(false)
	metrics, alarms := 0.3*float64(custom), 0.1*float64(watched)
	mentions(t, "Cost", fmt.Sprintf("an idle stack costs $%.2f", alarms+dashboard))
	mentions(t, "Cost", fmt.Sprintf("| %d × $0.30 | $%.2f |", custom, metrics))
	mentions(t, "Cost", fmt.Sprintf("| %d × $0.10 | $%.2f |", watched, alarms))
	mentions(t, "Cost", fmt.Sprintf("| **$%.2f** |", metrics+alarms+dashboard))
	mentions(t, "Cost", fmt.Sprintf("| %d × $0.30, %d × $0.10 | $%.2f |", optionalMetrics, optional, 0.3*optionalMetrics+0.1*float64(optional)))
}
