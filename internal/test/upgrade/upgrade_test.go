// Package upgrade runs the last release and today's source on one table, and tests them from outside.
// It builds the release from git. A clone that lacks the commit still checks the tables in testdata,
// which releases wrote.
package upgrade

import (
	"testing"
	"time"
)

// known is what users know of their challenges, under names that a story gives them.
type known map[string]issued

// A story has three acts on one table, and each must find what those before it left.
type story struct {
	// begin is also what wrote the story's saved tables, so the later acts must go on fitting those.
	begin          func(version) known
	goOn, conclude func(version, known)
}

// stories are named as their files in testdata are.
var stories = map[string]story{
	"basics": basics, "resends": resends, "keys": keys, "backends": backends, "twilio": verifications, "receipts": receipts,
	"test-numbers": testNumbers, "limits": limits, "budget": budget, "guard": guardDebt,
}

func TestTodayAndTheReleaseShareATable(t *testing.T) {
	needRelease(t)
	deploys := map[string]func(*stack, story){
		"upgrade, then go back": func(s *stack, story story) {
			k := story.begin(s.old)
			story.goOn(s.today, k)
			s.goBack()
			story.conclude(s.old, k)
		},
		"go back, then upgrade": func(s *stack, story story) {
			k := story.begin(s.today)
			s.goBack()
			story.goOn(s.old, k)
			story.conclude(s.today, k)
		},
		"in turn, the release first": func(s *stack, story story) { story.tell(alternating(s.old, s.today)) },
		"in turn, today first":       func(s *stack, story story) { story.tell(alternating(s.today, s.old)) },
	}
	for name, story := range stories {
		for order, deploy := range deploys {
			t.Run(name+"/"+order, func(t *testing.T) {
				t.Parallel()
				avoidMidnight()
				deploy(newStack(t), story)
			})
		}
	}
}

func (s story) tell(v version) {
	k := s.begin(v)
	s.goOn(v, k)
	s.conclude(v, k)
}

// avoidMidnight is needed because the release reads the real clock, and a budget starts again at midnight UTC.
func avoidMidnight() {
	if left := time.Until(time.Now().Truncate(24 * time.Hour).Add(24 * time.Hour)); left < 2*time.Minute {
		time.Sleep(left)
	}
}
