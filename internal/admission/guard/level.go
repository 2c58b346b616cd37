package guard

import "time"

const day = 24 * time.Hour

// A level is the rule for every scope of one width.
type level struct {
	name string
	// threshold is the debt at which a scope is full. It is the room for codes still being typed.
	threshold float64
	// repayment is how many texts one right code pays for. At 3, a scope stays out of debt while a
	// third of its texts are verified: 60% of users do better than that, resends included, and a
	// bot that verifies 30% does worse.
	repayment int64
	// halfLife is how fast debt and credit fade. Credit carries a scope through an outage, but an
	// attack can spend it too.
	halfLife time.Duration
	// creditHalfLife, if set, replaces halfLife for credit.
	creditHalfLife time.Duration
	// terms are the lengths of the first restriction, the second and so on. The last repeats.
	terms []time.Duration
	// trial is how many texts a scope gets when a restriction ends.
	trial float64
}

var (
	// A run of 1,000 numbers touches two ranges, and within a week each gives it 8 texts and two
	// trials: 20 in all. So low a threshold could fill by chance, so one right code clears it.
	// A range's credit, which right codes earn, fades within hours: a run could otherwise spend
	// what every past user there had earned, on top of its 20 texts.
	rangeLevel = &level{
		name: "range", threshold: 8, repayment: 8, halfLife: 14 * day, creditHalfLife: time.Hour,
		terms: []time.Duration{30 * time.Minute, 6 * time.Hour, 7 * day}, trial: 1,
	}
	prefixLevel   = &level{name: "prefix", threshold: 40, repayment: 3, halfLife: 16 * time.Hour, terms: wideTerms, trial: 5}
	countryLevel  = &level{name: "country", threshold: 100, repayment: 3, halfLife: 8 * time.Hour, terms: wideTerms, trial: 20}
	unprovenLevel = &level{name: "unproven", threshold: 200, halfLife: 8 * time.Hour, terms: wideTerms, trial: 10}

	wideTerms = []time.Duration{10 * time.Minute, 30 * time.Minute, time.Hour, 2 * time.Hour, 4 * time.Hour}
	levels    = []*level{rangeLevel, prefixLevel, countryLevel, unprovenLevel}
)
