package e2e

import (
	"strings"
	"time"
	"unique"
)

// The model files are the specification that random histories are checked against. They share no code with
// the service: codes are in plain text, and there is no store and no retry. A request is a short
// program of atomic steps. Alone, it simply runs to its end; requests that overlap may interleave.

const (
	historyLength = 40
	lanes         = 4
	lease         = 15 * time.Second
)

type rules struct {
	attempts, resends, perHour, perDay, perClient int
	ttl, cooldown, consumeWindow, clientWindow    time.Duration
	acceptPrevious, resetAttempts                 bool
	// twilio makes the challenge a verification of Twilio's API, where a further code works beside the earlier ones.
	twilio bool
	// offers lists the operator's channels in order, and signInBy those that a second factor may use.
	offers, signInBy []string
}

// A request is one call, with the answer that the real service gave.
type request struct {
	rules
	// kind names its first step.
	kind string
	now  time.Duration
	// lane tells apart the requests that overlap. slot names the challenge, except in Twilio's API.
	lane, slot int
	// sid is the verification that the request named, or "" if it named the phone. answerSID is the one in its answer.
	sid, answerSID string
	// code is the guess, or the code that the request texted.
	code           string
	idempotencyKey string
	wrongPurpose   bool
	refused        bool
	// faulty means that a store call failed. If only its reply was lost, the request looks at the
	// challenge again and may find that others have acted since.
	faulty bool
	// outage means that the store failed from some point on, so the request may stop at any step.
	outage bool
	// serial numbers the request from 1. waited means that it took as long as a repeat waits for the first send.
	serial int
	waited bool
	answer string
	// sentBy is the channel on which it asked a provider to send, or "" if it asked none.
	sentBy string
	// channel is the one that the request named, and answerChannel the one in its answer. Either may be "".
	channel, answerChannel string
	secondFactor           bool
}

type modelCode struct {
	digits, channel string
	sent            time.Duration
}

type modelChallenge struct {
	code, previous, offered modelCode
	// earlier lists a verification's other codes, each as "digits:channel ".
	earlier string
	// claims counts all guesses, and forgiven those that a resend wrote off.
	claims, forgiven, claimsAtOffer, resends int
	resending, used, consumed, canceled      bool
	resendBegan, usedAt                      time.Duration
	consumedBy, provedBy                     string
	// previousStands keeps the previous code working after a resend that was abandoned.
	previousStands bool
	// starter is the serial of the send that holds the turn to make the first text, or 0. issuer stored the first code.
	starter, issuer int
	startBegan      time.Duration
}

// A world is one of a phone's allowances and the challenges that spend it, or one client's use of one route.
type world struct {
	hits     [historyLength]time.Duration
	hitCount int
	// The search copies and compares worlds, so they hold their challenges by handle.
	challenges [historyLength]unique.Handle[modelChallenge]
	verifications
	running [lanes]progress
}

// progress is how far a request has come.
type progress struct {
	next, answer string
	slot         int
	// claim numbers its guess among those at the challenge that claimedFrom issued.
	claim, claimedFrom int
	// seen is how many verifications the phone had when the request looked.
	seen int
	// sentBy is the channel of the code that it stored and sent, or "".
	sentBy string
	// channel is the one that it has chosen for its message, and shown the one that its answer must name.
	channel, shown string
}

func (w *world) challenge(slot int) modelChallenge {
	if w.challenges[slot] == (unique.Handle[modelChallenge]{}) {
		return modelChallenge{}
	}
	return w.challenges[slot].Value()
}

func (w *world) keep(slot int, c modelChallenge) {
	if w.challenges[slot] = unique.Make(c); c == (modelChallenge{}) {
		w.challenges[slot] = unique.Handle[modelChallenge]{}
	}
}

func (w *world) room(now, span time.Duration, limit int) bool {
	for _, at := range w.hits[:w.hitCount] {
		if now-at < span {
			limit--
		}
	}
	return limit > 0
}

func (w *world) phoneHasRoom(q *request) bool {
	return w.room(q.now, time.Hour, q.perHour) && w.room(q.now, 24*time.Hour, q.perDay)
}

func (w *world) spend(now time.Duration) { w.hits[w.hitCount] = now; w.hitCount++ }

func (w *world) refund() { w.hitCount--; w.hits[w.hitCount] = 0 }

func (c *modelChallenge) exists() bool { return c.code.digits != "" }

func (c *modelChallenge) ended() bool { return c.used || c.canceled }

func (c *modelChallenge) over(q *request) bool { return q.now-c.newest().sent >= q.ttl }

func (c *modelChallenge) open(q *request) bool { return c.exists() && !c.ended() && !c.over(q) }

func (c *modelChallenge) left(q *request) int { return q.attempts - (c.claims - c.forgiven) }

func (c *modelChallenge) newest() modelCode {
	if c.offered.digits != "" {
		return c.offered
	}
	return c.code
}

// match gives the channel of the live code that a guess matches, or "".
func (c *modelChallenge) match(q *request) (channel string) {
	live := func(code modelCode) bool { return code.digits == q.code && q.now-code.sent < q.ttl }
	switch _, rest, isEarlier := strings.Cut(c.earlier, q.code+":"); {
	case live(c.offered):
		return c.offered.channel
	case live(c.code):
		return c.code.channel
	case live(c.previous) && (q.acceptPrevious || c.previousStands):
		return c.previous.channel
	case isEarlier && !c.over(q):
		return strings.Fields(rest)[0]
	}
	return ""
}

func (c *modelChallenge) finishResend(q *request) {
	if c.offered.digits != "" {
		c.replaceCode(q)
		c.previousStands = false
		if q.resetAttempts && !c.used {
			c.forgiven = c.claimsAtOffer
		}
	}
	c.offered, c.resending = modelCode{}, false
}

func (c *modelChallenge) replaceCode(q *request) {
	if q.twilio {
		c.earlier += c.code.digits + ":" + c.code.channel + " "
	} else if !c.previousStands {
		c.previous = c.code
	}
	c.code, c.offered, c.resends = c.offered, modelCode{}, c.resends+1
}

func (c *modelChallenge) starting(q *request) bool {
	return c.starter != 0 && q.now-c.startBegan < lease
}

// step takes the request's next step. It returns the one after, or "done", and the answer if this
// step decides it.
func (w *world) step(q *request, p *progress) (next, answer string) {
	slot, before := p.slot, w.challenge(p.slot)
	c := new(before)
	defer func() {
		if *c != before {
			w.keep(slot, *c)
		}
	}()
	switch p.next {
	case "send", "keyed send", "pay first", "store first", "finish first", "report first", "give up",
		"withdraw", "withdraw unpaid", "refund, then withdraw":
		return w.sendStep(q, p, c)
	case "resend", "pay", "offer", "offer again", "finish", "report", "abort", "abort unpaid", "refund, then abort":
		return w.resendStep(q, p, c)
	case "verify", "claim again", "confirm":
		return c.verifyStep(q, p)
	case "create", "replace latest", "first or again", "check", "cancel", "end", "end again":
		return w.twilioStep(q, p, c)
	case "challenge":
		p.shown = c.newest().channel
		return "done", c.describe(q)
	case "consume":
		p.shown = c.provedBy
		return "done", c.consume(q)
	case "throttle":
		if !w.room(q.now, q.clientWindow, q.perClient) {
			return "done", throttled
		}
		w.spend(q.now)
		return "done", "admitted"
	case "refund":
		w.refund()
	}
	return "done", ""
}
