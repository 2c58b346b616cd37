package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

const (
	detailHeader  = "| Scenario | Deployment | Bots stopped | Users | Refused | Why |\n|---|---|--:|--:|--:|---|"
	summaryHeader = "| Day | Bots stopped | Target | Users refused meanwhile | Target |\n|---|--:|--:|--:|--:|"
)

func (g group) missesStopped(o outcome) bool {
	return o.bots.Requests > 0 && o.stopped() < g.stoppedTarget
}

func (g group) missesRefused(o outcome) bool {
	return g.refusedTarget > 0 && o.refused() > g.refusedTarget
}

func (g group) detailRow(s scenario, o outcome) string {
	var reasons []string
	for _, reason := range slices.Sorted(maps.Keys(o.reasons)) {
		reasons = append(reasons, fmt.Sprint(reason, " ", o.reasons[reason]))
	}
	stopped, refused := g.cells([]outcome{o})
	return fmt.Sprintf("| %s | %s | %s | %d | %s | %s |", s.name, s.label, stopped, o.users.Visits, refused, strings.Join(reasons, ", "))
}

func (g group) summaryRow(outcomes []outcome) string {
	target := func(percent float64) string {
		if percent == 0 {
			return ""
		}
		return fmt.Sprintf("%g%%", percent)
	}
	stopped, refused := g.cells(outcomes)
	return fmt.Sprintf("| %s | %s | %s | %s | %s |", g.title, stopped, target(g.stoppedTarget), refused, target(g.refusedTarget))
}

// cells gives the span of each figure over some outcomes, in bold if any of them missed its target.
func (g group) cells(outcomes []outcome) (stopped, refused string) {
	span := func(layout string, figure func(outcome) float64, missed func(outcome) bool) string {
		var figures []float64
		for _, o := range outcomes {
			figures = append(figures, figure(o))
		}
		ends := []string{fmt.Sprintf(layout, slices.Min(figures)), fmt.Sprintf(layout, slices.Max(figures))}
		text := strings.Join(slices.Compact(ends), " to ") + "%"
		if slices.ContainsFunc(outcomes, missed) {
			return "**" + text + "**"
		}
		return text
	}
	if outcomes[0].bots.Requests > 0 {
		stopped = span("%.1f", outcome.stopped, g.missesStopped)
	}
	return stopped, span("%.2f", outcome.refused, g.missesRefused)
}
