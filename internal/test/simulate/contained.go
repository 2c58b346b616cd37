package main

import (
	"slices"
	"time"
)

// contained holds days on which an attack gets past the guard, each with the defaults and then with the settings
// that keep it where it is. Users are counted from the attack's start until midnight.
func contained() []group {
	const (
		homeCountries = `"guard.home_countries":["GB","GG","IM","JE"]`
		budget        = `"sms.daily_budget":1000`
	)
	atHome := func(v visit) bool { return home.has(v.phone) }
	untilMidnight := func(a attack) func(*traffic) {
		return func(t *traffic) { a.add(t); t.to = day }
	}
	pair := func(day, cure string, without scenario, settings string) []group {
		with := without
		with.settings = settings
		return []group{{day, 0, 0, []scenario{without}}, {"The same, with " + cure, 0, 0.5, []scenario{with}}}
	}
	firstDay := scenario{name: "40 countries, before the first user", deployment: empty, counted: atHome, add: func(t *traffic) {
		untilMidnight(attack{numbers: scattered(costly...), sources: hosting(1000), length: day})(t)
		t.crowd(home, 2*time.Hour, time.Hour, 100)
	}}
	abroad := scenario{name: "One country", deployment: small, counted: atHome, settings: budget,
		add: untilMidnight(attack{numbers: scattered(target), sources: hosting(1000), verifying: 0.3})}
	textsHome := scenario{name: "From users' networks", deployment: small, counted: func(v visit) bool { return v.returning }, settings: budget,
		secondFactors: true,
		add: func(t *traffic) {
			untilMidnight(attack{numbers: scattered(home), sources: usersNetworks, verifying: 0.3})(t)
			t.secondFactors()
		}}
	return slices.Concat(
		pair("A first day under attack abroad; users at home", "`guard.home_countries`", firstDay, homeCountries),
		pair("Abroad, verifying 30% of codes, with a budget of 1,000; users at home", "`sms.abroad_budget` at 100", abroad,
			budget+","+homeCountries+`,"sms.abroad_budget":100`),
		pair("At home, verifying 30% of codes, with a budget of 1,000; returning users' second factors", "`sms.known_phone_budget` at 400", textsHome,
			budget+`,"sms.known_phone_budget":400`),
	)
}
