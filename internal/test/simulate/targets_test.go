package main

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	numbers "github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/test/must"
)

// The simulation would count a number that the plans refuse as a text that the guard stopped.
func TestEveryBlockHoldsNumbersThatTheServiceWouldText(t *testing.T) {
	policy := must.Get(settings.Resolve()).Policy
	r := rand.New(rand.NewPCG(1, 2))
	for _, c := range slices.Concat([]country{home, compact}, withUsers, costly) {
		for block := range c.blocks {
			number := country{c.first + block, 1}.anyNumber(r).String()
			n, err := numbers.Read(number, numbers.ReadOptions{})
			if err != nil || n.E164 != number || policy.Check(n) != nil {
				t.Errorf("%s: %+v, %v", number, n, err)
				break
			}
		}
	}
}

// Each scenario of a small deployment runs on one seed here. make simulate runs them all.
func TestSmallDeploymentsMeetTheTargets(t *testing.T) {
	for _, g := range slices.Concat(quietDays()[:4], attacksAtHome(), attacksAbroad()[:2]) {
		for _, s := range g.scenarios {
			if s.perDay > small.perDay || strings.Contains(s.name, "in an hour") && g.stoppedTarget > 0 {
				continue
			}
			t.Run(g.title+"/"+s.name, func(t *testing.T) {
				t.Parallel()
				s.seeds = 1
				o := must.Get(measure(t.Context(), s, firstPublishedSeed))
				// One user of 200 is half a percent, so a single refusal is within any target.
				if o.users.Visits < 150 || g.missesStopped(o) || g.missesRefused(o) && o.users.Refused > 1 {
					t.Errorf("%+v", o)
				}
			})
		}
	}
}

func TestWithTheGuardOffAnAttackGetsItsTexts(t *testing.T) {
	s := fastAndSlow("", attack{numbers: scattered(target), sources: hosting(1000), requests: 1000}, deployment{200, 0, 1, ""})[0]
	s.settings = `"guard.mode":"off"`
	if o := must.Get(measure(t.Context(), s, firstPublishedSeed)); o.bots.Texts != 1000 {
		t.Errorf("%+v", o)
	}
}

func TestWhatsAppLeavesAFifthOfAClosedCountrysUsersAndNoMoreBots(t *testing.T) {
	s := scenario{deployment: deployment{500, 0, 1, ""}, add: attack{numbers: scattered(home), sources: usersNetworks, length: day}.add}
	c := comparison{smsAlone: must.Get(measure(t.Context(), s, firstPublishedSeed))}
	s.whatsAppUsers = true
	c.withWhatsApp = must.Get(measure(t.Context(), s, firstPublishedSeed))
	if c.smsAlone.users.Refused < 200 || c.left() < 15 || c.missesLeft() || c.moreStopped() < 0 {
		t.Errorf("%+v", c)
	}
}
