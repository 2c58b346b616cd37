package main

import (
	"math"
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

const day = 24 * time.Hour

// A person is a phone and the address that it is used from.
type person struct {
	phone  phone
	client netip.Addr
}

// A visit is what one user or bot does if nothing is refused. Times count from the start of the
// measured day, so the days before it are negative.
type visit struct {
	person
	bot bool
	// returning marks a second factor that a backend starts, for a phone that has verified before.
	returning bool
	// channel is the one that it asks for, or SMS if empty. fallback, if set, is the one that it asks for when refused.
	channel, fallback delivery.Channel
	// texts holds when each text is asked for: a send, then any resends.
	texts []time.Duration
	// typing is how long after the last text the right code comes, or 0 if it never does.
	typing time.Duration
}

// traffic collects the visits of one run.
type traffic struct {
	*rand.Rand
	verifying float64
	visits    []visit
	// from and to bound the arrivals of the users who are counted.
	from, to time.Duration
}

func (t *traffic) resident(c country) person {
	p := c.subscriber(t.Rand)
	return person{p, userAddress(t.Rand, c, p)}
}

func (t *traffic) foreigner() person { return t.resident(withUsers[skewed(t.Rand, len(withUsers), 3)]) }

// ordinary adds perDay users a day, from the start of day first to the end of the measured day.
// Evenings are four times as busy as mornings. One visit in five is by someone seen before, and one
// new user in twenty is abroad.
func (t *traffic) ordinary(c country, perDay, first int) {
	var seen []person
	for hour := first * 24; hour < 24; hour++ {
		perHour := float64(perDay) / 24 * (1 + 0.6*math.Cos(2*math.Pi*float64(hour-18)/24))
		t.arrivals(time.Duration(hour)*time.Hour, time.Hour, perHour, func() person {
			if len(seen) > 100 && t.chance(0.2) {
				return seen[t.IntN(len(seen))]
			}
			p := t.resident(c)
			if t.chance(0.05) {
				p = t.foreigner()
			}
			seen = append(seen, p)
			return p
		})
	}
}

// arrivals adds a Poisson stream of users, about n in all.
func (t *traffic) arrivals(start, length time.Duration, n float64, draw func() person) {
	gap := func() time.Duration { return time.Duration(t.ExpFloat64() * float64(length) / n) }
	for at := start + gap(); at < start+length; at += gap() {
		t.visits = append(t.visits, t.user(draw(), at))
	}
}

// user draws one person's behaviour. Of those who verify, one in eight needs a resend; of the rest,
// half try one. Typing takes 30 seconds at the median and over two minutes for one in 25.
func (t *traffic) user(p person, at time.Duration) visit {
	v := visit{person: p, texts: []time.Duration{at}}
	if !t.chance(t.verifying) {
		t.resend(&v, 0.5, 0.4)
		return v
	}
	t.resend(&v, 0.125, 0.2)
	v.typing = min(time.Duration(30*math.Exp(0.8*t.NormFloat64())*float64(time.Second)), 10*time.Minute)
	return v
}

// resend adds up to three resends: one with the chance first, each further one with the chance again.
func (t *traffic) resend(v *visit, first, again float64) {
	for p := first; len(v.texts) < 4 && t.chance(p); p = again {
		v.texts = append(v.texts, v.texts[len(v.texts)-1]+t.between(30*time.Second, 2*time.Minute))
	}
}

// outage loses the texts to a country's first n carriers from 17:00. Most of their users resend, and
// half come back within two hours of its end.
func (t *traffic) outage(c country, n int, length time.Duration) {
	const start = 17 * time.Hour
	for i, v := range t.visits {
		at := v.texts[0]
		if !c.has(v.phone) || v.phone.carrier() >= n || at < start || at >= start+length {
			continue
		}
		lost := visit{person: v.person, texts: []time.Duration{at}}
		t.resend(&lost, 0.8, 0.6)
		t.visits[i] = lost
		if t.chance(0.5) {
			t.visits = append(t.visits, t.user(v.person, at+length+t.between(0, 2*time.Hour)))
		}
	}
}

// office adds about n colleagues with adjacent numbers, who sign up from 09:00. They share a network
// that nobody else uses, and so many addresses in it.
func (t *traffic) office(n float64, length time.Duration, addresses int) {
	p, colleagues := home.subscriber(t.Rand), 0
	t.arrivals(9*time.Hour, length, n, func() person {
		colleagues++
		return person{p + phone(colleagues), address(hostingNetwork-2, colleagues%addresses)}
	})
}

// crowd adds about n new users in one country.
func (t *traffic) crowd(c country, start, length time.Duration, n float64) {
	t.arrivals(start, length, n, func() person { return t.resident(c) })
}

// secondFactors adds a login for one in five of the users at home who verified on an earlier day, some time between from and to.
// It is a single text, which is typed.
func (t *traffic) secondFactors() {
	for _, v := range t.visits {
		if !v.bot && v.typing > 0 && v.texts[0] < -time.Hour && home.has(v.phone) && t.chance(0.2) {
			t.visits = append(t.visits, visit{person: v.person, returning: true, texts: []time.Duration{t.between(t.from, t.to)}, typing: 30 * time.Second})
		}
	}
}

func (t *traffic) chance(p float64) bool { return t.Float64() < p }

func (t *traffic) between(low, high time.Duration) time.Duration {
	return low + time.Duration(t.Int64N(int64(high-low)))
}
