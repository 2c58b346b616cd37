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
	if outcomes[0].bots.Requests > 0 {
		stopped = bold(span("%.1f", outcomes, outcome.stopped), slices.ContainsFunc(outcomes, g.missesStopped))
	}
	return stopped, bold(span("%.2f", outcomes, outcome.refused), slices.ContainsFunc(outcomes, g.missesRefused))
}

// span gives the lowest and the highest of some percentages.
func span[T any](layout string, all []T, figure func(T) float64) string {
	var figures []float64
	for _, one := range all {
		figures = append(figures, figure(one))
	}
	ends := []string{fmt.Sprintf(layout, slices.Min(figures)), fmt.Sprintf(layout, slices.Max(figures))}
	return strings.Join(slices.Compact(ends), " to ") + "%"
}

func bold(text string, missed bool) string {
	if missed {
		return "**" + text + "**"
	}
	return text
}
