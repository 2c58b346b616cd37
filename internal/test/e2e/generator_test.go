package e2e

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// issued is a challenge as its user knows it. In Twilio's API it is all of one phone's verifications.
type issued struct {
	id, phone, purpose string
	slot               int
	// backend is true for start-challenge and Twilio's API.
	backend bool
	sids    []string
	// key is the idempotency key of its send, if that has one.
	key string
	// codes holds every code that a provider was asked to send, whatever it answered.
	codes []string
}

// A part is the requests that share one world, and what that world may be like after the past ones.
type part struct {
	past, batch []*request
	worlds      map[world]bool
}

// A history is one seeded run: batches of overlapping requests, with the clock moving between them.
type history struct {
	*rand.Rand
	rules
	seed    int64
	lenient bool
	// backendShare and twilioShare, in quarters, are those of the sends that a backend makes, and of the requests to Twilio's API.
	backendShare, twilioShare int
	rig                       *rig.Rig
	instances                 [lanes]*rig.Instance

	mu         sync.Mutex
	challenges []*issued
	// keyed holds what every keyed send has asked for, whatever came of it.
	keyed      []*issued
	twilioUser *issued
	slots      int
	parts      map[string]*part
	keys       []string
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func newest[T any](n int, all []T) []T { return all[max(0, len(all)-n):] }

func newHistory(t *testing.T, seed int64) *history {
	r := rand.New(rand.NewPCG(uint64(seed), 0))
	h := &history{Rand: r, seed: seed, lenient: r.IntN(2) == 0, parts: map[string]*part{}, rules: rules{
		attempts: 1 + r.IntN(3), resends: r.IntN(4), perHour: 2 + r.IntN(5), perDay: 4 + r.IntN(6), perClient: 2 + r.IntN(8),
		ttl: 10 * time.Minute, cooldown: pick(r, 0, 30*time.Second), consumeWindow: 5 * time.Minute, clientWindow: time.Minute,
		acceptPrevious: r.IntN(2) == 0, resetAttempts: r.IntN(3) > 0,
	}}
	h.backendShare, h.twilioShare = pick(r, 0, 2, 4), pick(r, 0, 0, 0, 2, 4)
	h.offers = pick(r, []string{"sms"}, []string{"sms", "whatsapp", "call"}, []string{"call", "whatsapp", "sms"}, []string{"whatsapp", "sms", "call"})
	h.signInBy = pick(r, []string{"sms"}, []string{"sms", "whatsapp"}, []string{"whatsapp", "call"}, []string{"sms", "whatsapp", "call"})
	h.twilioUser = &issued{phone: phone, backend: true, codes: []string{"101010"}}
	throttle := fmt.Sprint(h.perClient, "/1m")
	h.rig = rig.New(t, rig.AllChannels, rig.Settings{
		"channels.offered": h.offers, "auth.sign_in_channels": h.signInBy,
		"auth.otp_max_attempts": h.attempts, "auth.otp_max_resends": h.resends, "auth.otp_resend_cooldown_seconds": h.cooldown.Seconds(),
		"auth.otp_per_phone_max_per_hour": h.perHour, "auth.otp_per_phone_max_per_day": h.perDay, "auth.otp_consume_window_minutes": 5,
		"auth.otp_accept_previous_code": h.acceptPrevious, "auth.otp_resend_resets_attempts": h.resetAttempts,
		"auth.otp_lenient_input": h.lenient, "guard.mode": pick(r, "monitor", "off", "off"),
		"throttle.send": throttle, "throttle.verify": throttle, "throttle.resend": throttle, "throttle.challenge": throttle,
	})
	h.rig.Wire.Intercept(func(c rig.WireCall) rig.Fault { return c.Tag.(*plan).fault(c) })
	for i := range h.instances {
		h.instances[i] = h.rig.NewInstance()
	}
	return h
}

// A plan is a request and what the wire will do to it.
type plan struct {
	request
	target *issued
	// client is "" for a backend that names none.
	client string

	mu                   sync.Mutex
	jitter               *rand.Rand
	calls, faultAt       int
	storeFault, provider rig.Fault
}

func (p *plan) fault(c rig.WireCall) rig.Fault {
	if c.Service == "secretsmanager" {
		// Another goroutine may wait for this call behind a mutex, which would stop synctest's clock during a pause.
		return nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	var fault rig.Fault
	if c.Texts() {
		p.code, p.sentBy, fault = codeOf(c), cmp.Or(string(rig.ReadWebhook(c.Body).Channel), "sms"), p.provider
	} else if c.Service == "dynamodb" {
		if p.calls++; p.calls == p.faultAt || p.outage && p.calls > p.faultAt {
			fault = p.storeFault
		}
	}
	// The pauses decide how overlapping requests interleave.
	pause := time.Duration(p.jitter.IntN(20_000)) * time.Microsecond
	if fault == nil {
		return rig.Slow(pause)
	}
	return rig.Before(func() { time.Sleep(pause) }, fault)
}

// plan draws the nth request. It may repeat one of those that it overlaps, as a double click would.
func (h *history) plan(n int, overlaps []*plan) *plan {
	p := &plan{client: pick(h.Rand, "203.0.113.1", "203.0.113.2"), jitter: rand.New(rand.NewPCG(h.Uint64(), 0))}
	p.request = request{rules: h.rules, now: h.rig.Now().Sub(rig.Start), lane: len(overlaps), serial: n + 1, code: "never texted"}
	if h.IntN(4) < h.twilioShare {
		h.planTwilio(p)
	} else {
		h.planOwnRoute(p)
	}
	if len(overlaps) > 0 && h.IntN(3) == 0 {
		if twin := pick(h.Rand, overlaps...); twin.kind != "send" {
			p.rules, p.kind, p.target, p.sid, p.code = twin.rules, twin.kind, twin.target, twin.sid, twin.code
		}
	}
	p.slot, p.secondFactor, p.channel = p.target.slot, p.target.purpose == "login-2fa", h.drawChannel(p)
	if p.target.backend && (p.kind == "keyed send" || p.kind == "send" && h.IntN(2) == 0) {
		p.client = ""
	}
	p.idempotencyKey, p.wrongPurpose = pick(h.Rand, "", "a", "b"), h.IntN(8) == 0
	if p.refused = h.IntN(6) == 0; p.refused {
		p.provider = pick(h.Rand, rig.Throttled, rig.Unreachable)
	} else {
		p.provider = pick(h.Rand, nil, nil, nil, rig.Hang, rig.After(rig.ServerError))
	}
	if h.IntN(3) == 0 {
		p.faulty, p.faultAt, p.outage = true, 1+h.IntN(8), h.IntN(4) == 0
		p.storeFault = pick(h.Rand, rig.ServerError, rig.Throttled, rig.Hang, rig.After(rig.Dropped), rig.After(rig.Hang))
	}
	return p
}

// drawChannel is mostly one that the operator offers, so that histories get far. Twilio's API takes only a named one.
func (h *history) drawChannel(p *plan) string {
	named := pick(h.Rand, h.offers...)
	if h.IntN(8) == 0 {
		named = pick(h.Rand, "sms", "whatsapp", "call")
	}
	if p.twilio {
		return named
	}
	return pick(h.Rand, "", "", "auto", named, named, named)
}

func (h *history) planOwnRoute(p *plan) {
	p.kind = pick(h.Rand, "send", "send", "verify", "verify", "verify", "verify", "resend", "resend", "resend", "challenge", "consume", "consume")
	if p.kind != "send" && len(h.challenges) > 0 {
		p.target = pick(h.Rand, newest(2, h.challenges)...)
		if p.kind == "verify" {
			p.code = h.guess(p.target.codes)
		}
		return
	}
	p.kind, p.target = "send", &issued{
		phone: pick(h.Rand, phone, phone, scattered(1)), purpose: pick(h.Rand, "verify-phone-fan", "verify-phone-fan", "login-2fa"),
		backend: h.IntN(4) < h.backendShare, slot: h.slots,
	}
	if h.slots++; h.IntN(2) == 0 {
		p.kind, p.target.key, p.target.codes = "keyed send", fmt.Sprintf("%s%012x", theKey[:24], p.serial), []string{"101010"}
		if h.keyed = append(h.keyed, p.target); h.IntN(2) == 0 {
			p.target = pick(h.Rand, newest(3, h.keyed)...)
		}
	}
}

func (h *history) planTwilio(p *plan) {
	p.rules, p.target = h.forTwilio(), h.twilioUser
	p.kind = pick(h.Rand, "create", "create", "create", "create", "check", "check", "check", "check", "cancel")
	if p.kind != "create" && len(p.target.sids) > 0 && h.IntN(2) == 0 {
		p.sid = pick(h.Rand, newest(2, p.target.sids)...)
	}
	if p.kind == "check" {
		p.code = h.guess(newest(5, p.target.codes))
	}
}

func (h *history) guess(codes []string) string {
	return pick(h.Rand, codes[len(codes)-1], pick(h.Rand, codes...), "101010", "101010")
}

func (h *history) run(t *testing.T) {
	for n := 0; n < historyLength; {
		var batch []*plan
		for range min(1+h.IntN(lanes), historyLength-n) {
			batch = append(batch, h.plan(n, batch))
			n++
		}
		var wg sync.WaitGroup
		for _, p := range batch {
			wg.Go(func() { h.perform(t, p) })
		}
		wg.Wait()
		h.check(t)
		h.rig.Advance(pick(h.Rand, 0, 0, time.Millisecond, 15*time.Second, 30*time.Second-time.Millisecond, 30*time.Second,
			30*time.Second, time.Minute, pick(h.Rand, time.Minute, 5*time.Minute, 10*time.Minute, time.Hour, 24*time.Hour)))
	}
}
