package main

import (
	"slices"
	"testing"
)

// run replays a scenario on two of the published seeds, or one for a large deployment.
func run(t *testing.T, s scenario) (on, off outcome) {
	t.Helper()
	s.seeds = 2
	if s.label == large.label {
		s.seeds = 1
	}
	guarded, unguarded, err := measure(t.Context(), s, firstPublishedSeed)
	if err != nil {
		t.Fatal(err)
	}
	return guarded.total(), unguarded.total()
}

func TestQuietDaysMeetTheTarget(t *testing.T) {
	for _, s := range quietDays() {
		if s.label == large.label && s.name != carrierOutage {
			continue
		}
		t.Run(s.label+" "+s.name, func(t *testing.T) {
			if on, _ := run(t, s); on.refused.whole < 300 || on.refused.percent() > refusalGoal {
				t.Errorf("refused %d of %d users", on.refused.part, on.refused.whole)
			}
		})
	}
}

func TestAttacksOnASmallDeploymentMeetTheTargets(t *testing.T) {
	for _, s := range slices.Concat(attacksAbroad(smallAttacked), attacksOn(home, smallAttacked)) {
		if s.goal == 0 {
			continue
		}
		t.Run(s.name, func(t *testing.T) {
			on, off := run(t, s)
			if on.stopped.whole != 2*attackRequests || on.stopped.percent() < s.goal || off.stopped.part != 0 {
				t.Errorf("stopped %d of %d requests, and %d with the guard off", on.stopped.part, on.stopped.whole, off.stopped.part)
			}
		})
	}
}
