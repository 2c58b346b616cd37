package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/nyaruka/phonenumbers"
)

// A country is part of a real numbering plan: blocks of a million mobile numbers, dealt out in turn
// to three carriers.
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
	withUsers = countries("DE FR ES IT NL PL IE PT SE DK BE CH AT AU IN ZA TR JP SG AE")
	// costly are countries where a text is dear and the deployment has no users.
	costly = countries("ID PK BD UZ AZ LK LY IQ ET ZM KG TM TJ MG BI AF PS SY SD NE TD KZ TN NG MN EG TZ MW JO SN KW DZ BY YE RS HT CD QA NP MA")
	// target is the costly country of the attacks that stay in one.
	target = costly[0]
)

// countries takes each region's example mobile, and up to 80 blocks of mobiles from its own upwards.
func countries(regions string) (all []country) {
	for region := range strings.FieldsSeq(regions) {
		example := phonenumbers.GetExampleNumberForType(region, phonenumbers.MOBILE)
		digits, _ := strconv.Atoi(phonenumbers.Format(example, phonenumbers.E164)) // It is a plus and digits.
		c := country{first: digits / 1e6, blocks: 1}
		for c.blocks < 80 && isMobile(phone(digits+c.blocks*1e6)) {
			c.blocks++
		}
		all = append(all, c)
	}
	return all
}

func isMobile(p phone) bool {
	n, err := phonenumbers.Parse(p.String(), "")
	return err == nil && phonenumbers.GetNumberType(n) == phonenumbers.MOBILE
}

// A phone is a number's digits.
type phone int

func (p phone) String() string { return fmt.Sprintf("+%d", int(p)) }

func (p phone) carrier() int { return int(p) / 1e6 % carriers }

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
