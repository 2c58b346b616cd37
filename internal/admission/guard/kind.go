package guard

import (
	"math"
	"time"
)

const day = 24 * time.Hour

// A kind is the rule for every scope of one sort. All amounts are in messages.
type kind struct {
	name string
	// A pool pays only for doubtful messages. A kind that is bySource is left out for a message of unknown source.
	pool, bySource bool
	// limit is the debt at which a scope is full, and refuses messages.
	limit int64
	// creditShare, if set, raises the limit by that share of the country's credit, up to maxLimit.
	creditShare float64
	maxLimit    int64
	// suspectAt, if set, is the debt from which a scope's messages must also be paid by a pool.
	suspectAt int64
	// One message of debt is forgiven every leakEvery. For holdFor after a request is refused, that stops
	// at heldAt, if set. A bot that keeps asking then gains nothing by waiting.
	leakEvery time.Duration
	heldAt    int64
	holdFor   time.Duration
	// Credit carries a scope through an outage, but a bot can spend it too. So it is capped at
	// maxCredit, and halves every halfLife.
	maxCredit int64
	halfLife  time.Duration
}

// The kinds.
var (
	// A scope of numberRange is two adjacent ranges of 1,000 numbers, so each number is in two of them.
	// Any run over 1,000 adjacent numbers lies within one, and gets its limit and what leaks while it
	// fills: 20 messages at most. Credit fades fast here, or a run could also spend what past users earned.
	// The hold is brief, so that a real user who tries now and then does not keep the range closed.
	numberRange = &kind{
		name: "range", limit: 18,
		leakEvery: 2 * time.Hour, heldAt: 18, holdFor: 20 * time.Minute, maxCredit: 20, halfLife: time.Hour,
	}
	// An address becomes suspect after one whole visit, a send and three resends, has gone unverified.
	address = &kind{
		name: "address", bySource: true, limit: 20, suspectAt: 4,
		leakEvery: 3 * time.Hour, heldAt: 4, holdFor: 3 * time.Hour, maxCredit: 40, halfLife: day,
	}

	prefix = &kind{name: "prefix", limit: 40,
		leakEvery: time.Hour, maxCredit: 300, halfLife: 12 * time.Hour}
	// A network's credit must outlast an outage of the carrier that owns it.
	network = &kind{
		name: "network", bySource: true, limit: math.MaxInt32, suspectAt: 12,
		leakEvery: time.Hour, heldAt: 12, holdFor: time.Hour, maxCredit: 1000, halfLife: 7 * day,
	}

	// The pool of a country's suspect addresses and networks.
	suspects = &kind{
		name: "suspects", pool: true, bySource: true, limit: 20, creditShare: 0.1, maxLimit: 50,
		leakEvery: time.Hour, maxCredit: 40, halfLife: 12 * time.Hour,
	}
	// The pool of a country's other networks that have no credit. Together the two pools can take only
	// part of the country's credit, so they cannot close it to the networks that have some.
	newcomers = &kind{
		name: "newcomers", pool: true, bySource: true, limit: 90, creditShare: 0.5, maxLimit: 300,
		leakEvery: 30 * time.Minute, maxCredit: 40, halfLife: 12 * time.Hour,
	}

	country = &kind{
		name: "country", limit: 120, suspectAt: 2,
		leakEvery: 30 * time.Minute, heldAt: 2, holdFor: 30 * time.Minute, maxCredit: 2000, halfLife: 12 * time.Hour,
	}
	// The pool of all countries in debt but the home ones, so that a bot gains little by moving from one to the next.
	unproven = &kind{name: "unproven", pool: true, limit: 130,
		leakEvery: 30 * time.Minute, maxCredit: 20, halfLife: 12 * time.Hour}

	kinds = []*kind{numberRange, address, prefix, network, suspects, newcomers, country, unproven}
)
