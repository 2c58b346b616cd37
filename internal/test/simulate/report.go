package main

import "fmt"

const (
	quietHeader = "| Scenario | Deployment | Users | Refused | Worst seed | Refused, carrier up | Guard off: refused |\n" +
		"|---|---|--:|--:|--:|--:|--:|"
	attackHeader = "| Attack | Deployment | Target | Stopped | Worst seed | Users refused during it | Over the day | Guard off: stopped, refused |\n" +
		"|---|---|--:|--:|--:|--:|--:|--:|"
)

// outcomes holds one outcome per seed.
type outcomes []outcome

func (all outcomes) total() outcome {
	var t outcome
	for _, o := range all {
		t = outcome{t.stopped.plus(o.stopped), t.refused.plus(o.refused), t.during.plus(o.during), t.reachable.plus(o.reachable)}
	}
	return t
}

func quietRow(s scenario, on, off outcomes) string {
	t, worst := on.total(), 0.0
	for _, o := range on {
		worst = max(worst, o.refused.percent())
	}
	carrierUp := ""
	if t.reachable != t.refused {
		carrierUp = cell(t.reachable, false)
	}
	return fmt.Sprintf("| %s | %s | %d | %s | %.2f%% | %s | %s |", s.name, s.label, t.refused.whole,
		cell(t.refused, t.refused.percent() > refusalGoal), worst, carrierUp, cell(off.total().refused, false))
}

func attackRow(s scenario, on, off outcomes) string {
	t, unguarded, worst := on.total(), off.total(), 100.0
	for _, o := range on {
		worst = min(worst, o.stopped.percent())
	}
	goal := "none"
	if s.goal > 0 {
		goal = fmt.Sprintf("%.0f%%", s.goal)
	}
	return fmt.Sprintf("| %s | %s | %s | %s | %.2f%% | %s | %s | %s, %s |", s.name, s.label, goal,
		cell(t.stopped, t.stopped.percent() < s.goal), worst, cell(t.during, false), cell(t.refused, false),
		cell(unguarded.stopped, false), cell(unguarded.refused, false))
}

// cell prints a share, in bold if it missed its target. A bare 0 means none at all.
func cell(s share, missed bool) string {
	switch {
	case missed:
		return fmt.Sprintf("**%.2f%%**", s.percent())
	case s.part == 0:
		return "0"
	}
	return fmt.Sprintf("%.2f%%", s.percent())
}
