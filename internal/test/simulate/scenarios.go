package main

import (
	"fmt"
	"slices"
	"time"
)

// A deployment is the ordinary traffic under a scenario.
type deployment struct {
	perDay     int
	daysBefore int
	// seeds is how many runs each scenario gets.
	seeds uint64
	label string
}

var (
	small      = deployment{200, 7, 20, "small"}
	large      = deployment{10_000, 3, 2, "large"}
	smallFirst = deployment{200, 0, 40, "small, first day"}
	largeFirst = deployment{10_000, 0, 4, "large, first day"}
	empty      = deployment{0, 0, 10, "new"}
)

type scenario struct {
	name string
	deployment
	// country is where the ordinary users live: home if zero.
	country country
	// verifying is the share of real users who type their code: 0.75 if zero.
	verifying float64
	// add puts the scenario's own traffic on top of the ordinary.
	add func(*traffic)
	// settings are JSON members, over baseSettings.
	settings string
	// counted, if set, picks the users whose refusals count.
	counted func(visit) bool
	// secondFactors means that the counted users are signing in, on the channels named for that.
	secondFactors bool
	// whatsAppUsers makes the users who have WhatsApp ask for it when they are refused.
	whatsAppUsers bool
}

// A group is scenarios that share their targets, in percent. A target of 0 is none.
type group struct {
	title                        string
	stoppedTarget, refusedTarget float64
	scenarios                    []scenario
}

// onBoth gives each scenario a small and a large deployment.
func onBoth(scenarios ...scenario) (all []scenario) {
	for _, s := range scenarios {
		for _, s.deployment = range []deployment{small, large} {
			all = append(all, s)
		}
	}
	return all
}

// fastAndSlow is an attack over an hour and over a day, on each deployment.
func fastAndSlow(name string, a attack, deployments ...deployment) (all []scenario) {
	slow := a
	slow.length = day
	for _, d := range deployments {
		all = append(all, scenario{name: name + ", in an hour", deployment: d, add: a.add}, scenario{name: name + ", over a day", deployment: d, add: slow.add})
	}
	return all
}

func groups() []group {
	return slices.Concat(quietDays(), attacksAtHome(), attacksAbroad(), beyondTheGuard(), contained(), onOtherChannels())
}

func quietDays() []group {
	// A campaign brings, in two hours, as many users again as the deployment has in a day.
	campaign := func(d deployment, verifying float64) scenario {
		return scenario{name: fmt.Sprintf("A campaign of whom %.0f%% verify", 100*verifying), deployment: d, add: func(t *traffic) {
			t.verifying, t.from, t.to = verifying, 17*time.Hour, 19*time.Hour
			t.crowd(home, t.from, 2*time.Hour, float64(max(d.perDay, 1000)))
		}}
	}
	launch := func(verifying float64) scenario {
		return scenario{name: "A launch: 3,000 users in an hour", deployment: empty, verifying: verifying, add: func(t *traffic) { t.crowd(home, 0, time.Hour, 3000) }}
	}
	return []group{
		{"No attack; 60% verify, with outages and offices", 0, 0.1, append(onBoth(
			scenario{name: "An ordinary day", verifying: 0.6},
			scenario{name: "One carrier in three down for 2½ hours", verifying: 0.6, add: func(t *traffic) { t.outage(home, 1, 150*time.Minute) }},
			scenario{name: "Every carrier down for an hour", verifying: 0.6, add: func(t *traffic) { t.outage(home, carriers, time.Hour) }},
			scenario{name: "An office: 200 adjacent numbers in two hours", verifying: 0.6, add: func(t *traffic) { t.office(200, 2*time.Hour, 200) }},
			scenario{name: "A first day in a new country", verifying: 0.6, add: func(t *traffic) { t.crowd(target, 8*time.Hour, 12*time.Hour, 500) }},
		), campaign(small, 0.6), campaign(large, 0.6), launch(0.6), scenario{
			name: "One carrier down for an hour, in a country of ten prefixes", deployment: large, country: compact, verifying: 0.6,
			add: func(t *traffic) { t.outage(compact, 1, time.Hour) },
		})},
		{"No attack; 45% verify", 0, 0.3, onBoth(scenario{name: "An ordinary day", verifying: 0.45})},
		{"No attack; 30% verify, as usual or in a campaign", 0, 1, append(onBoth(scenario{name: "An ordinary day", verifying: 0.3}),
			scenario{name: "In a country of ten prefixes", deployment: large, country: compact, verifying: 0.3}, campaign(small, 0.3), campaign(large, 0.3))},
		{"No attack; 30% verify, on a first day", 0, 2, []scenario{
			{name: "An ordinary day", deployment: smallFirst, verifying: 0.3}, {name: "An ordinary day", deployment: largeFirst, verifying: 0.3}, launch(0.3),
		}},
		{"150 people on one address in an hour, with `throttle.earned_per_verification` at 2", 0, 2, []scenario{
			sharedAddress(0.9, 2), sharedAddress(0.75, 2),
		}},
		{"The same at its default of 0", 0, 0, []scenario{sharedAddress(0.9, 0)}},
	}
}

func sharedAddress(verifying float64, earned int) scenario {
	return scenario{
		name: fmt.Sprintf("%.0f%% verify", 100*verifying), deployment: deployment{0, 0, 200, "new"}, verifying: verifying,
		add: func(t *traffic) { t.office(150, time.Hour, 1) }, settings: fmt.Sprintf(`"throttle.earned_per_verification":%d`, earned),
	}
}

func attacksAtHome() []group {
	atHome := func(name string, sources sourcing) []scenario {
		return fastAndSlow(name, attack{numbers: scattered(home), sources: sources}, small, large)
	}
	return []group{
		{"Home country, from one address", 90, 1, append(atHome("One address", fixed(1, hosting(1))), onBoth(scenario{
			name: "One address that keeps within its limit, over a day",
			add:  attack{numbers: scattered(home), sources: fixed(1, hosting(1)), length: day, requests: 430}.add,
		})...)},
		{"Home country, from up to 50 addresses or a dozen networks", 95, 1, slices.Concat(
			atHome("20 addresses", fixed(20, hosting(1000))),
			atHome("50 addresses", fixed(50, hosting(1000))),
			atHome("50 addresses in users' networks", fixed(50, usersNetworks)),
			atHome("A dozen networks", hosting(12)),
			fastAndSlow("A dozen networks, with resends", attack{numbers: scattered(home), sources: hosting(12), resends: 3}, small),
		)},
		{"Home country, from a thousand networks with no users; large deployment", 90, 3,
			fastAndSlow("A thousand networks", attack{numbers: scattered(home), sources: hosting(1000)}, large)},
	}
}

func attacksAbroad() []group {
	fromAnywhere := func(name string, numbers numbering) []scenario {
		return slices.Concat(
			fastAndSlow(name+", from a thousand networks", attack{numbers: numbers, sources: hosting(1000)}, small, large),
			fastAndSlow(name+", from users' networks", attack{numbers: numbers, sources: usersNetworks}, small, large))
	}
	return []group{
		{"Abroad, scattered over one country or 40 with no users", 97, 0.5,
			slices.Concat(fromAnywhere("One country", scattered(target)), fromAnywhere("40 countries", scattered(costly...)))},
		{"Abroad, clustered", 99, 0.5, slices.Concat(fromAnywhere("Adjacent numbers", sequential(target)), fromAnywhere("One prefix", inOnePrefix(target)))},
		{"Abroad, over the 20 countries where 5% of users live", 97, 0.5,
			fastAndSlow("From a thousand networks", attack{numbers: scattered(withUsers...), sources: hosting(1000)}, small, large)},
	}
}

// beyondTheGuard holds the attacks that look like real users. They have no target.
func beyondTheGuard() []group {
	verifying := func(share float64, textsPerVerification int) group {
		scenarios := fastAndSlow("One country, from a thousand networks", attack{numbers: scattered(target), sources: hosting(1000), verifying: share}, small)
		for i := range scenarios {
			scenarios[i].settings = fmt.Sprintf(`"guard.texts_per_verification":%d`, textsPerVerification)
		}
		title := fmt.Sprintf("Abroad, verifying %.0f%% of codes", 100*share)
		if textsPerVerification != 10 {
			title += fmt.Sprintf(", with `guard.texts_per_verification` at %d", textsPerVerification)
		}
		return group{title, 0, 0, scenarios}
	}
	ownNetworks := attack{numbers: scattered(home), sources: usersNetworks}
	return []group{
		{"Home country, from users' own networks; small deployment", 0, 0, fastAndSlow("Scattered", ownNetworks, small)},
		{"The same on a large deployment", 0, 0, fastAndSlow("Scattered", ownNetworks, large)},
		{"Home country, from a thousand networks with no users; small deployment", 0, 0,
			fastAndSlow("A thousand networks", attack{numbers: scattered(home), sources: hosting(1000)}, small)},
		verifying(0.1, 10), verifying(0.3, 10), verifying(0.1, 3), verifying(0.3, 3),
	}
}
