package main

import (
	"math/rand/v2"
	"time"
)

const attackRequests = 10_000

// An attack asks for attackRequests texts at an even pace, whatever is refused.
type attack struct {
	numbers numbering
	// length is an hour if zero. An attack starts at 10:00, or earlier if it must to end by midnight.
	length time.Duration
	// resends is how many resends follow each send.
	resends int
	// verifying is the share of codes that the bot types, five seconds after each is sent.
	verifying float64
}

// A numbering starts an attack's stream of numbers.
type numbering func(r *rand.Rand) func() phone

func (a attack) add(t *traffic) {
	length := max(a.length, time.Hour)
	start, next, sends := min(10*time.Hour, day-length), a.numbers(t.Rand), attackRequests/(1+a.resends)
	for i := range sends {
		v := visit{phone: next(), bot: true}
		for n := range 1 + a.resends {
			v.texts = append(v.texts, start+length/time.Duration(sends)*time.Duration(i)+time.Duration(n)*31*time.Second)
		}
		if t.chance(a.verifying) {
			v.typing = 5 * time.Second
		}
		t.visits = append(t.visits, v)
	}
}

// sequential counts up from a number such as a real user might have.
func sequential(c country) numbering {
	return func(r *rand.Rand) func() phone {
		p := c.subscriber(r)
		return func() phone { p.number++; return p }
	}
}

// within draws at random from size numbers, starting with a block such as a real user might be in.
func within(c country, size int) numbering {
	return func(r *rand.Rand) func() phone {
		first := c.subscriber(r).number / size * size
		return func() phone { return phone{c, first + r.IntN(size)} }
	}
}

func scattered(c country) numbering {
	return func(r *rand.Rand) func() phone {
		return func() phone { return c.anyNumber(r) }
	}
}

// rotating goes round 40 foreign countries, 30 of which have real users, staying for stay numbers
// in each.
func rotating(stay int) numbering {
	return func(r *rand.Rand) func() phone {
		n := -1
		return func() phone { n++; return abroad(n / stay % 40).anyNumber(r) }
	}
}
