package e2e

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// verifications are a phone's challenges in Twilio's API. They take the slots from the last one down,
// and other challenges take them from the first one up.
type verifications struct {
	count    int
	latestAt time.Duration
	// sids holds each slot's SID, once an answer has shown it.
	sids [historyLength]string
}

func (v *verifications) latest() int { return historyLength - v.count }

// learn notes that an answer gave this SID for the slot, and reports whether that fits the earlier answers.
func (v *verifications) learn(slot int, sid string) bool {
	if v.sids[slot] == "" && !slices.Contains(v.sids[:], sid) {
		v.sids[slot] = sid
	}
	return sid == "" || v.sids[slot] == sid
}

// forTwilio gives the rules of Twilio's API: five texts, no cooldown, and one set of attempts.
func (r rules) forTwilio() rules {
	r.twilio, r.resends, r.cooldown, r.acceptPrevious, r.resetAttempts = true, 4, 0, false, false
	return r
}

// twilioStep finds a request's verification. A create and a check then go on as our own routes do.
func (w *world) twilioStep(q *request, p *progress, c *modelChallenge) (next, answer string) {
	switch p.next {
	case "create":
		if w.count > 0 {
			// A SID whose first text was refused is kept for an hour.
			if latest := w.challenge(w.latest()); latest.open(q) || !latest.exists() && q.now-w.latestAt < time.Hour {
				p.slot = w.latest()
				return "first or again", ""
			}
		}
		p.seen = w.count
		return "replace latest", ""
	case "replace latest":
		if w.count == p.seen {
			w.count, w.latestAt = w.count+1, q.now
		}
		p.slot, p.seen = w.latest(), 0
		return "first or again", ""
	case "first or again":
		switch {
		case !c.exists() || c.starting(q):
			return "keyed send", ""
		case c.left(q) == 0:
			return "done", exhausted
		}
		return "resend", ""

	case "check", "cancel":
		if w.count == 0 {
			return "done", notFound
		}
		if p.slot = w.latest(); q.sid != "" {
			p.slot = slices.Index(w.sids[:], q.sid)
		}
		p.next = map[string]string{"check": "verify", "cancel": "end"}[p.next]
		return w.step(q, p)
	}
	if !c.exists() || c.used || c.over(q) {
		return "done", notFound
	}
	if c.canceled = true; q.faulty && p.next == "end" {
		return "end again", ""
	}
	return "done", ok
}

const (
	created          = "created"
	twilioExhausted  = "429 60202"
	twilioTooMany    = "429 60203"
	twilioConcurrent = "429 60212"
	twilioNoChannel  = "400 60223"
	twilioDown       = "503 20503"
)

var twilioErrors = map[string]string{
	notFound: gone, expired: gone, alreadyUsed: gone, exhausted: twilioExhausted, capReached: twilioTooMany, phoneLimit: twilioTooMany,
	cooldown: twilioConcurrent, noResend: twilioConcurrent, sendFailed: twilioDown, unavailable: twilioDown, noChannel: twilioNoChannel,
}

// worded is one of the model's answers as the request's API would give it.
func (q *request) worded(answer string) string {
	switch {
	case !q.twilio:
		return answer
	case strings.HasPrefix(answer, ok):
		return map[string]string{"create": created, "check": "approved", "cancel": "canceled"}[q.kind]
	case answer == invalid+"0":
		return "max_attempts_reached"
	case strings.HasPrefix(answer, invalid):
		return "pending"
	}
	return cmp.Or(twilioErrors[answer], answer)
}
