package main

import "time"

// A deployment is the ordinary traffic under a scenario.
type deployment struct {
	label      string
	perDay     int
	daysBefore int
	// seeds is how many runs each scenario gets.
	seeds uint64
}

// Credit builds up over days. It shelters users and attacks alike, so a short history is the harder
// test on a quiet day and a long one under attack.
var (
	fresh         = deployment{"new", 0, 0, 4}
	small         = deployment{"small", 200, 1, 30}
	large         = deployment{"large", 10_000, 1, 2}
	smallAttacked = deployment{"small", 200, 2, 3}
	largeAttacked = deployment{"large", 10_000, 2, 2}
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
	// goal is the percentage of an attack that should be stopped, or 0 if there is no target.
	goal float64
}

// refusalGoal is the percentage of real users who may be refused on a day with no attack.
const refusalGoal = 0.1

const carrierOutage = "One carrier in three down for an hour"

func quietDays() []scenario {
	var all []scenario
	for _, d := range []deployment{small, large} {
		// Nine times the ordinary rate at 18:00, on top of the ordinary.
		burst := func(t *traffic) { t.crowd(home, 17*time.Hour, 2*time.Hour, 9*1.6*float64(d.perDay)/12) }
		newCountry := func(t *traffic) { t.crowd(target, 8*time.Hour, 12*time.Hour, float64(d.perDay)/2) }
		all = append(all,
			scenario{name: "Ordinary day, 90% verify", deployment: d, verifying: 0.9},
			scenario{name: "Ordinary day, 60% verify", deployment: d, verifying: 0.6},
			scenario{name: "Tenfold burst for two hours", deployment: d, add: burst},
			scenario{name: "First day in a new country", deployment: d, add: newCountry},
			scenario{name: "Office: 200 adjacent numbers in two hours", deployment: d, add: func(t *traffic) { t.office(200, 2*time.Hour) }},
			scenario{name: carrierOutage, deployment: d, add: func(t *traffic) { t.outage(home, 1) }},
		)
	}
	return append(all, scenario{name: "Launch: 3,000 users in the first hour", deployment: fresh, add: func(t *traffic) {
		t.crowd(home, 0, time.Hour, 3000)
	}})
}

func hardQuietDays() []scenario {
	return []scenario{
		{name: "Launch: 3,000 users in the first ten minutes", deployment: fresh, add: func(t *traffic) { t.crowd(home, 0, 10*time.Minute, 3000) }},
		{name: "Launch: 3,000 users from 30 countries in the first hour", deployment: fresh, add: func(t *traffic) { t.arrivals(0, time.Hour, 3000, t.foreigner) }},
		{name: "Office alone: 50 adjacent numbers in an hour, 60% verify", deployment: deployment{"new", 0, 0, 400}, verifying: 0.6, add: func(t *traffic) { t.office(50, time.Hour) }},
		{name: "Office: 200 adjacent numbers in five minutes", deployment: small, add: func(t *traffic) { t.office(200, 5*time.Minute) }},
		{name: "Ordinary day, 50% verify", deployment: large, verifying: 0.5},
		{name: "Ordinary day, 40% verify", deployment: large, verifying: 0.4},
		{name: "One carrier down for an hour, in a country of 15 prefixes", deployment: large, country: compact, add: func(t *traffic) { t.outage(compact, 1) }},
		{name: "One carrier down for an hour, 60% verify", deployment: large, verifying: 0.6, add: func(t *traffic) { t.outage(home, 1) }},
		{name: "Every carrier down for an hour", deployment: large, add: func(t *traffic) { t.outage(home, carriers) }},
	}
}

// attacksOn returns the attacks on one country that have targets, and one that verifies.
func attacksOn(c country, d deployment) []scenario {
	return []scenario{
		{name: "Sequential", deployment: d, goal: 99, add: attack{numbers: sequential(c)}.add},
		{name: "Random within a prefix", deployment: d, goal: 99, add: attack{numbers: within(c, 1e6)}.add},
		{name: "Scattered over the country", deployment: d, goal: 95, add: attack{numbers: scattered(c)}.add},
		{name: "Slow: scattered, over a day", deployment: d, goal: 95, add: attack{numbers: scattered(c), length: day}.add},
		{name: "Scattered, verifying 30%", deployment: d, add: attack{numbers: scattered(c), verifying: 0.3}.add},
	}
}

func attacksAbroad(d deployment) []scenario {
	return append(attacksOn(target, d),
		scenario{name: "Rotating over 40 countries", deployment: d, goal: 95, add: attack{numbers: rotating(1)}.add})
}

func attackVariants() []scenario {
	variant := func(name string, goal float64, a attack) scenario {
		return scenario{name: name, deployment: smallAttacked, goal: goal, add: a.add}
	}
	return []scenario{
		variant("Sequential, over a day", 99, attack{numbers: sequential(target), length: day}),
		variant("Within a prefix, over a day", 99, attack{numbers: within(target, 1e6), length: day}),
		variant("Within a prefix, three resends each", 99, attack{numbers: within(target, 1e6), resends: 3}),
		variant("Within ten adjacent prefixes", 99, attack{numbers: within(target, 1e7)}),
		variant("Scattered, three resends each", 95, attack{numbers: scattered(target), resends: 3}),
		variant("Rotating, 250 numbers in each country", 95, attack{numbers: rotating(250)}),
		variant("Rotating, over a day", 95, attack{numbers: rotating(1), length: day}),
		{name: "Rotating, over a day", deployment: largeAttacked, goal: 95, add: attack{numbers: rotating(1), length: day}.add},
		variant("Sequential, verifying 30%", 0, attack{numbers: sequential(target), verifying: 0.3}),
		variant("Rotating, verifying 30%", 0, attack{numbers: rotating(1), verifying: 0.3}),
		variant("Scattered, verifying 40%", 0, attack{numbers: scattered(target), verifying: 0.4}),
	}
}
