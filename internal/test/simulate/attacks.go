package main

import (
	"cmp"
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// An attack asks for texts at an even pace, whatever is refused.
type attack struct {
	numbers numbering
	sources sourcing
	// length is an hour if zero. An attack starts at 10:00, or earlier if it must to end by midnight.
	length time.Duration
	// requests is 10,000 if zero.
	requests int
	// resends is how many resends follow each send.
	resends int
	// verifying is the share of codes that the bot types, five seconds after each is sent.
	verifying float64
	// channel and fallback are those of its visits.
	channel, fallback delivery.Channel
}

// A numbering starts an attack's stream of numbers, and a sourcing its stream of addresses.
type (
	numbering func(r *rand.Rand) func() phone
	sourcing  func(r *rand.Rand) func() netip.Addr
)

func (a attack) add(t *traffic) {
	length, sends := max(a.length, time.Hour), cmp.Or(a.requests, 10_000)/(1+a.resends)
	t.from = min(10*time.Hour, day-length)
	t.to = t.from + length
	number, source := a.numbers(t.Rand), a.sources(t.Rand)
	for i := range sends {
		v := visit{person: person{number(), source()}, bot: true, channel: a.channel, fallback: a.fallback}
		for n := range 1 + a.resends {
			v.texts = append(v.texts, t.from+length/time.Duration(sends)*time.Duration(i)+time.Duration(n)*31*time.Second)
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
		return func() phone { p++; return p }
	}
}

// inOnePrefix draws at random from a block such as a real user might be in.
func inOnePrefix(c country) numbering {
	return func(r *rand.Rand) func() phone {
		block := country{int(c.subscriber(r)) / 1e6, 1}
		return func() phone { return block.anyNumber(r) }
	}
}

// scattered draws from anywhere in each of the countries in turn.
func scattered(countries ...country) numbering {
	return func(r *rand.Rand) func() phone {
		n := -1
		return func() phone { n++; return countries[n%len(countries)].anyNumber(r) }
	}
}

// hosting is any address in n networks where no user lives.
func hosting(n int) sourcing {
	return func(r *rand.Rand) func() netip.Addr {
		return func() netip.Addr { return address(hostingNetwork+r.IntN(n), r.IntN(1<<16)) }
	}
}

// usersNetworks is wherever the home country's users come from, as residential proxies would be.
func usersNetworks(r *rand.Rand) func() netip.Addr {
	return func() netip.Addr { return userAddress(r, home, home.subscriber(r)) }
}

// fixed takes turns among the first n addresses of another sourcing.
func fixed(n int, from sourcing) sourcing {
	return func(r *rand.Rand) func() netip.Addr {
		next, addresses, turn := from(r), make([]netip.Addr, n), -1
		for i := range addresses {
			addresses[i] = next()
		}
		return func() netip.Addr { turn++; return addresses[turn%n] }
	}
}
