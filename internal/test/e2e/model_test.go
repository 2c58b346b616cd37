package e2e

import (
	"fmt"
	"time"
)

// This file is the specification that random histories are checked against. It shares no code with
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
}

// A request is one call, with the answer that the real service gave.
type request struct {
	rules
	kind string
	now  time.Duration
	// lane tells apart the requests that overlap. slot names the challenge.
	lane, slot int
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
}

type modelCode struct {
	digits string
	sent   time.Duration
}

type modelChallenge struct {
	code, previous, offered modelCode
	// claims counts all guesses, and forgiven those that a resend wrote off.
	claims, forgiven, claimsAtOffer, resends int
	resending, used, consumed                bool
	resendBegan, usedAt                      time.Duration
	consumedBy                               string
	// previousStands keeps the previous code working after a resend that was abandoned.
	previousStands bool
	// starter is the serial of the keyed send that holds the turn to text, or 0.
	starter    int
	startBegan time.Duration
}

// A world is one phone and its challenges, or one client's use of one route.
type world struct {
	hits       [historyLength]time.Duration
	hitCount   int
	challenges [historyLength]modelChallenge
	running    [lanes]progress
}

type progress struct {
	claim        int
	next, answer string
}

func (w *world) room(now, span time.Duration, limit int) bool {
	for _, at := range w.hits[:w.hitCount] {
		if now-at < span {
			limit--
		}
	}
	return limit > 0
}

func (w *world) spend(now time.Duration) { w.hits[w.hitCount] = now; w.hitCount++ }

func (w *world) refund() { w.hitCount--; w.hits[w.hitCount] = 0 }

func (c *modelChallenge) newest() modelCode {
	if c.offered.digits != "" {
		return c.offered
	}
	return c.code
}

func (c *modelChallenge) accepts(q *request) bool {
	live := func(code modelCode) bool { return code.digits == q.code && q.now-code.sent < q.ttl }
	return live(c.code) || live(c.offered) || (q.acceptPrevious || c.previousStands) && live(c.previous)
}

func (c *modelChallenge) finishResend(q *request) {
	if c.offered.digits != "" {
		c.replaceCode()
		c.previousStands = false
		if q.resetAttempts && !c.used {
			c.forgiven = c.claimsAtOffer
		}
	}
	c.offered, c.resending = modelCode{}, false
}

func (c *modelChallenge) replaceCode() {
	if !c.previousStands {
		c.previous = c.code
	}
	c.code, c.offered, c.resends = c.offered, modelCode{}, c.resends+1
}

func (c *modelChallenge) starting(q *request) bool {
	return c.starter != 0 && q.now-c.startBegan < lease
}

// cleanups are what a request may do in place of a step that an outage has failed. They can take
// effect, because an outage may be losing only the replies.
var cleanups = map[string][]string{
	"create": {"refund"}, "pay": {"abort unpaid"}, "offer": {"abort", "refund, then abort"}, "offer again": {"abort"},
	"pay first": {"withdraw unpaid"}, "store first": {"withdraw", "withdraw unpaid", "refund, then withdraw"}, "finish first": {"withdraw"},
}

// ifAbsent holds the answers about a challenge that a keyed send has withdrawn.
var ifAbsent = map[string]string{
	"verify": invalid + "0", "claim again": invalid + "0", "confirm": invalid + "0", "resend": noResend, "challenge": notFound, "consume": notFound,
}

// step takes the request's next step. It returns the one after, or "done", and the answer if this
// step decides it.
func (w *world) step(q *request, p *progress) (next, answer string) {
	c := &w.challenges[q.slot]
	left := func() int { return q.attempts - (c.claims - c.forgiven) }
	over := q.now-c.newest().sent >= q.ttl
	phoneHasRoom := w.room(q.now, time.Hour, q.perHour) && w.room(q.now, 24*time.Hour, q.perDay)

	if answer, asks := ifAbsent[p.next]; asks && c.code.digits == "" {
		return "done", answer
	}
	switch p.next {
	case "keyed send", "pay first", "store first", "finish first", "withdraw", "withdraw unpaid", "refund, then withdraw":
		return w.keyedStep(q, p, phoneHasRoom)

	case "give up":
		return "done", unavailable

	case "throttle":
		if !w.room(q.now, q.clientWindow, q.perClient) {
			return "done", throttled
		}
		w.spend(q.now)
		return "done", "admitted"

	case "send":
		if !phoneHasRoom {
			return "done", phoneLimit
		}
		w.spend(q.now)
		if q.refused {
			return "refund", sendFailed
		}
		return "create", ""
	case "create":
		// Nobody learns the id of a challenge whose send failed, so the model need not keep it.
		if q.answer != unavailable {
			c.code = modelCode{q.code, q.now}
		}
		return "done", fmt.Sprint(ok, q.attempts)
	case "refund", "refund, then abort":
		w.refund()
		if p.next != "refund" {
			return "abort unpaid", ""
		}

	case "verify", "claim again":
		claimed := p.next == "claim again" && p.claim >= c.forgiven
		switch {
		case over:
			return "done", expired
		case c.used:
			return "done", alreadyUsed
		case !claimed && left() == 0:
			return "done", exhausted
		case !claimed:
			p.claim, c.claims = c.claims, c.claims+1
		}
		if q.faulty && p.next == "verify" {
			return "claim again", ""
		}
		if !c.accepts(q) {
			return "done", fmt.Sprint(invalid, left())
		}
		return "confirm", ""
	case "confirm":
		switch {
		case c.used:
			return "done", alreadyUsed
		case !c.accepts(q):
			return "done", fmt.Sprint(invalid, left())
		case p.claim >= c.forgiven:
			c.claims--
		}
		c.used, c.usedAt = true, q.now
		return "done", ok

	case "resend":
		switch {
		case over || c.used:
			return "done", noResend
		case c.resends >= q.resends, c.offered.digits != "" && c.resends+1 >= q.resends, !q.resetAttempts && left() == 0:
			return "done", capReached
		case q.now-c.newest().sent < q.cooldown, c.resending && q.now-c.resendBegan < lease, c.starting(q):
			return "done", cooldown
		}
		if c.offered.digits != "" {
			c.replaceCode()
			c.previousStands = true
		}
		c.resending, c.resendBegan = true, q.now
		return "pay", ""
	case "pay":
		if q.faulty && c.used && q.answer == noResend {
			return "done", noResend
		}
		if !phoneHasRoom {
			return "abort unpaid", phoneLimit
		}
		w.spend(q.now)
		return "offer", ""
	case "offer", "offer again":
		if c.used {
			return "abort", noResend
		}
		if p.next == "offer" {
			c.offered, c.claimsAtOffer = modelCode{q.code, q.now}, c.claims
			if q.faulty {
				return "offer again", ""
			}
		}
		if q.refused {
			return "abort", sendFailed
		}
		return "finish", ""
	case "finish":
		c.finishResend(q)
		if q.faulty {
			return "report", ""
		}
		fallthrough
	case "report":
		return "done", fmt.Sprint(ok, left(), c.resends)
	case "abort", "abort unpaid":
		guessedAt := c.offered.digits != "" && c.claims > c.claimsAtOffer
		c.offered, c.resending = modelCode{}, false
		if p.next == "abort" && !guessedAt {
			return "refund", ""
		}

	case "challenge":
		if over && (!c.used || q.now-c.usedAt >= q.consumeWindow) {
			return "done", notFound
		}
		return "done", fmt.Sprint(ok, left(), c.used, c.newest().sent+q.ttl)

	case "consume":
		switch {
		case !c.used:
			return "done", "auth.otp.consume.not_verified"
		case q.wrongPurpose:
			return "done", mismatch
		case c.consumed && (q.idempotencyKey == "" || q.idempotencyKey != c.consumedBy):
			return "done", consumed
		case !c.consumed && q.now-c.usedAt >= q.consumeWindow:
			return "done", "auth.otp.consume.expired"
		}
		c.consumed, c.consumedBy = true, q.idempotencyKey
		return "done", ok
	}
	return "done", ""
}

// keyedStep is step for a send with an idempotency key, whose repeats share its slot.
func (w *world) keyedStep(q *request, p *progress, phoneHasRoom bool) (next, answer string) {
	c := &w.challenges[q.slot]
	exists, mine := c.code.digits != "", c.starter == q.serial
	switch p.next {
	case "keyed send":
		switch {
		case c.starting(q) && !q.waited:
			return p.next, ""
		case exists:
			return "done", ok
		}
		c.starter, c.startBegan = q.serial, q.now
		return "pay first", ""
	case "pay first":
		if !phoneHasRoom {
			return "withdraw unpaid", phoneLimit
		}
		w.spend(q.now)
		return "store first", ""
	case "store first":
		if !mine {
			return "withdraw", unavailable
		}
		if c.code = (modelCode{q.code, q.now}); q.refused {
			return "withdraw", sendFailed
		}
		return "finish first", ok
	case "finish first":
		c.starter = 0
	case "refund, then withdraw":
		w.refund()
		return "withdraw unpaid", ""
	default:
		refunds := p.next == "withdraw" && (mine && c.claims == 0 && !c.used || !mine && (exists || c.starter != 0))
		if mine && !c.used {
			*c = modelChallenge{}
		}
		if mine {
			c.starter = 0
		}
		if refunds {
			return "refund", ""
		}
	}
	return "done", ""
}
