package main

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// A country is part of a real numbering plan: blocks of a million mobile numbers, dealt out in turn
// to three carriers. The blocks are written out, so that new plans do not move the published results.
type country struct {
	// first is the first block: the digits before the last six.
	first, blocks int
}

const carriers = 3

var (
	home = country{447300, 300}
	// compact is Norway, whose small plan crowds users into few prefixes.
	compact = country{4790, 10}

	// withUsers are the foreign countries where real users live, the most common first.
	withUsers = []country{
		{4915123, 80}, {33612, 27}, {34612, 80}, {393123, 80}, {31612, 48}, // DE FR ES IT NL
		{48512, 8}, {353850, 50}, {351912, 28}, {46701, 9}, {4534, 1}, // PL IE PT SE DK
		{32450, 50}, {41781, 19}, {43664, 36}, {61412, 29}, {918123, 7}, // BE CH AT AU IN
		{27711, 80}, {905012, 80}, {819012, 80}, {6581, 18}, {971501, 9}, // ZA TR JP SG AE
	}
	// costly are countries where a text is dear and the deployment has no users.
	costly = []country{
		{62812, 28}, {923012, 80}, {8801812, 80}, {998912, 48}, {994401, 9}, // ID PK BD UZ AZ
		{94712, 18}, {218912, 58}, {9647912, 80}, {251911, 80}, {260955, 35}, // LK LY IQ ET ZM
		{996700, 10}, {99366, 4}, {992917, 80}, {261321, 79}, {25779, 1}, // KG TM TJ MG BI
		{93701, 80}, {970599, 1}, {963944, 56}, {249911, 29}, {22793, 7}, // AF PS SY SD NE
		{23563, 7}, {77710, 10}, {21620, 10}, {2348021, 80}, {97688, 12}, // TD KZ TN NG MN
		{201001, 80}, {255621, 19}, {265991, 9}, {962790, 10}, {221701, 19}, // EG TZ MW JO SN
		{96550, 2}, {213551, 13}, {375294, 6}, {967712, 8}, {381601, 80}, // KW DZ BY YE RS
		{50934, 16}, {243991, 9}, {97433, 7}, {9779841, 29}, {212650, 33}, // HT CD QA NP MA
	}
	// target is the costly country of the attacks that stay in one.
	target = costly[0]
)

// A phone is a number's digits.
type phone int

func (p phone) String() string { return fmt.Sprintf("+%d", int(p)) }

func (p phone) carrier() int { return int(p) / 1e6 % carriers }

// hasWhatsApp holds for four phones in five, which is an assumption. It goes by the last digit, which is
// random already, so that asking changes no other draw.
func (p phone) hasWhatsApp() bool { return p%5 != 0 }

func (c country) has(p phone) bool { return int(p)/1e6 >= c.first && int(p)/1e6 < c.first+c.blocks }

// subscriber draws a real user's number. Blocks are unequally full: the first tenth of them holds
// about a third of the users.
func (c country) subscriber(r *rand.Rand) phone {
	return phone((c.first+skewed(r, c.blocks, 2))*1e6 + r.IntN(1e6))
}

func (c country) anyNumber(r *rand.Rand) phone { return phone(c.first*1e6 + r.IntN(c.blocks*1e6)) }

// skewed draws from [0, n), favouring low values the more as power exceeds 1.
func skewed(r *rand.Rand, n int, power float64) int {
	return int(float64(n) * math.Pow(r.Float64(), power))
}
