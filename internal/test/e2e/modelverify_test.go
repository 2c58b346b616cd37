package e2e

import "fmt"

// verifyStep judges a guess, for verify-otp and Twilio's check.
func (c *modelChallenge) verifyStep(q *request, p *progress) (next, answer string) {
	switch {
	case !c.exists() && q.twilio:
		return "done", notFound
	case !c.exists():
		return "done", invalid + "0"
	case c.over(q), c.canceled:
		return "done", expired
	case c.used:
		return "done", alreadyUsed
	}
	claimed := p.claimedFrom == c.issuer && p.claim >= c.forgiven
	if p.next == "confirm" {
		if c.match(q) == "" {
			return "done", fmt.Sprint(invalid, c.left(q))
		}
		if claimed {
			c.claims--
		}
		c.used, c.usedAt, c.provedBy = true, q.now, c.match(q)
		p.shown = c.provedBy
		return "done", ok
	}
	if !claimed {
		if c.left(q) == 0 {
			return "done", exhausted
		}
		p.claim, p.claimedFrom, c.claims = c.claims, c.issuer, c.claims+1
	}
	switch {
	case q.faulty && p.next == "verify":
		return "claim again", ""
	case c.match(q) == "":
		return "done", fmt.Sprint(invalid, c.left(q))
	}
	return "confirm", ""
}

func (c *modelChallenge) describe(q *request) (answer string) {
	if !c.exists() || c.over(q) && (!c.used || q.now-c.usedAt >= q.consumeWindow) {
		return notFound
	}
	return fmt.Sprint(ok, c.left(q), c.used, c.newest().sent+q.ttl)
}

func (c *modelChallenge) consume(q *request) (answer string) {
	switch {
	case !c.exists():
		return notFound
	case !c.used:
		return "auth.otp.consume.not_verified"
	case q.wrongPurpose:
		return mismatch
	case c.consumed && (q.idempotencyKey == "" || q.idempotencyKey != c.consumedBy):
		return consumed
	case !c.consumed && q.now-c.usedAt >= q.consumeWindow:
		return "auth.otp.consume.expired"
	}
	c.consumed, c.consumedBy = true, q.idempotencyKey
	return ok
}
