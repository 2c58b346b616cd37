package main

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// A country is an invented numbering plan: blocks of a million mobile numbers, dealt out in turn to
// three carriers.
type country struct {
	callingCode int
	blocks      int
}

const carriers = 3

var (
	home = country{callingCode: 200, blocks: 300}
	// compact has a plan the size of Norway's or Singapore's, which crowds users into few prefixes.
	compact = country{callingCode: 299, blocks: 15}
	// target is a country where a deployment has no users.
	target = abroad(60)
)

// abroad returns the nth foreign country. Real users live in the first 30.
func abroad(n int) country { return country{callingCode: 201 + n, blocks: 20 + 30*(n%5)} }

type phone struct {
	country country
	// number is a block times a million, plus a line in that block.
	number int
}

func (p phone) String() string {
	return fmt.Sprintf("+%d%d", p.country.callingCode, 7_000_000_000+p.number)
}

func (p phone) carrier() int { return p.number / 1e6 % carriers }

// subscriber draws a real user's number. Blocks are unequally full: the first tenth of them holds
// about a third of the users.
func (c country) subscriber(r *rand.Rand) phone {
	return phone{c, skewed(r, c.blocks, 2)*1e6 + r.IntN(1e6)}
}

func (c country) anyNumber(r *rand.Rand) phone { return phone{c, r.IntN(c.blocks * 1e6)} }

// skewed draws from [0, n), favouring low values the more as power exceeds 1.
func skewed(r *rand.Rand, n int, power float64) int {
	return int(float64(n) * math.Pow(r.Float64(), power))
}
