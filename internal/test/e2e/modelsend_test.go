package e2e

import (
	"cmp"
	"fmt"
	"slices"
)

// cleanups are what a request may do in place of a step that an outage has failed. They can take
// effect, because an outage may be losing only the replies.
var cleanups = map[string][]string{
	"pay": {"abort unpaid"}, "offer": {"abort", "refund, then abort"}, "offer again": {"abort"},
	"pay first": {"withdraw unpaid"}, "store first": {"withdraw", "withdraw unpaid", "refund, then withdraw"}, "finish first": {"withdraw"},
}

// allowed lists the channels that a request's challenge may use.
func (q *request) allowed() (channels []string) {
	for _, channel := range q.offers {
		if !q.secondFactor || slices.Contains(q.signInBy, channel) {
			channels = append(channels, channel)
		}
	}
	return channels
}

// choose gives the channel of a request's message, which may be one that is not allowed.
func (q *request) choose(ifNoneNamed string) string {
	if q.channel != "auto" {
		return cmp.Or(q.channel, ifNoneNamed)
	}
	for _, channel := range q.allowed() {
		if channel != "call" {
			return channel
		}
	}
	return "none"
}

// sendStep makes a challenge's first text, for send-otp, start-challenge and Twilio's create. The repeats of a
// keyed send share its slot, and a send without a key has one to itself.
func (w *world) sendStep(q *request, p *progress, c *modelChallenge) (next, answer string) {
	mine := c.starter == q.serial
	switch p.next {
	case "send", "keyed send":
		switch p.channel = q.choose("sms"); {
		case c.starting(q) && !q.waited:
			return p.next, ""
		case c.exists():
			p.shown = c.newest().channel
			return "done", ok
		case !slices.Contains(q.allowed(), p.channel):
			return "done", noChannel
		}
		c.starter, c.startBegan = q.serial, q.now
		return "pay first", ""
	case "give up":
		return "done", unavailable
	case "pay first":
		if !w.phoneHasRoom(q) {
			return "withdraw unpaid", phoneLimit
		}
		w.spend(q.now)
		return "store first", ""
	case "store first":
		if !mine {
			return "withdraw", unavailable
		}
		c.code, c.issuer = modelCode{q.code, p.channel, q.now}, q.serial
		p.sentBy, p.shown = p.channel, p.channel
		if q.refused {
			return "withdraw", sendFailed
		}
		if q.kind == "send" {
			return "finish first", fmt.Sprint(ok, q.attempts)
		}
		return "finish first", ok
	case "finish first":
		if c.starter = 0; q.faulty {
			return "report first", ""
		}
	case "report first":
		p.shown = c.newest().channel
	case "refund, then withdraw":
		w.refund()
		return "withdraw unpaid", ""
	default:
		refunds := p.next != "withdraw unpaid" && (mine && c.claims == 0 && !c.used || !mine && (c.exists() || c.starter != 0))
		if mine && !c.ended() {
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

// resendStep makes a further text, for resend-otp and Twilio's create.
func (w *world) resendStep(q *request, p *progress, c *modelChallenge) (next, answer string) {
	switch p.next {
	case "resend":
		if p.channel == "" {
			// One that names no channel keeps the newest that it saw, though another resend may come before its turn.
			if p.channel = q.choose(cmp.Or(c.newest().channel, "sms")); q.channel == "" {
				return "resend", ""
			}
		}
		switch {
		case !c.open(q):
			return "done", noResend
		case c.resends >= q.resends, c.offered.digits != "" && c.resends+1 >= q.resends, !q.resetAttempts && c.left(q) == 0:
			return "done", capReached
		case q.now-c.newest().sent < q.cooldown, c.resending && q.now-c.resendBegan < lease, c.starting(q):
			return "done", cooldown
		case !slices.Contains(q.allowed(), p.channel):
			return "done", noChannel
		}
		if c.offered.digits != "" {
			c.replaceCode(q)
			c.previousStands = true
		}
		c.resending, c.resendBegan = true, q.now
		return "pay", ""
	case "pay":
		if q.faulty && c.ended() && q.answer == q.worded(noResend) {
			return "done", noResend
		}
		if !w.phoneHasRoom(q) {
			return "abort unpaid", phoneLimit
		}
		w.spend(q.now)
		return "offer", ""
	case "offer", "offer again":
		if c.ended() {
			return "abort", noResend
		}
		if p.next == "offer" {
			c.offered, c.claimsAtOffer = modelCode{q.code, p.channel, q.now}, c.claims
			if q.twilio {
				// All of a verification's codes expire with its first.
				c.offered.sent = c.code.sent
			}
			if q.faulty {
				return "offer again", ""
			}
		}
		if p.sentBy = p.channel; q.refused {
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
		p.shown = c.newest().channel
		return "done", fmt.Sprint(ok, c.left(q), c.resends)
	case "refund, then abort":
		w.refund()
		return "abort unpaid", ""
	case "abort", "abort unpaid":
		guessedAt := c.offered.digits != "" && c.claims > c.claimsAtOffer
		c.offered, c.resending = modelCode{}, false
		if p.next == "abort" && !guessedAt {
			return "refund", ""
		}
	}
	return "done", ""
}
