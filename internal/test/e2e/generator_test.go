package e2e

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

type issued struct {
	id, phone string
	slot      int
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
	seed      int64
	lenient   bool
	rig       *rig.Rig
	instances [lanes]*rig.Instance

	mu         sync.Mutex
	challenges []*issued
	// keyed holds what every keyed send has asked for, whatever came of it.
	keyed []*issued
	parts map[string]*part
	keys  []string
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func newHistory(t *testing.T, seed int64) *history {
	r := rand.New(rand.NewPCG(uint64(seed), 0))
	h := &history{Rand: r, seed: seed, lenient: r.IntN(2) == 0, parts: map[string]*part{}, rules: rules{
		attempts: 1 + r.IntN(3), resends: r.IntN(4), perHour: 2 + r.IntN(5), perDay: 4 + r.IntN(6), perClient: 2 + r.IntN(8),
		ttl: 10 * time.Minute, cooldown: pick(r, 0, 30*time.Second), consumeWindow: 5 * time.Minute, clientWindow: time.Minute,
		acceptPrevious: r.IntN(2) == 0, resetAttempts: r.IntN(3) > 0,
	}}
	throttle := fmt.Sprint(h.perClient, "/1m")
	h.rig = rig.New(t, rig.Settings{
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
	client string

	mu                   sync.Mutex
	jitter               *rand.Rand
	calls, faultAt       int
	storeFault, provider rig.Fault
}

func (p *plan) fault(c rig.WireCall) rig.Fault {
	p.mu.Lock()
	defer p.mu.Unlock()
	var fault rig.Fault
	if c.Texts() {
		p.code, fault = codeOf(c), p.provider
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
	p.kind = pick(h.Rand, "send", "send", "verify", "verify", "verify", "verify", "resend", "resend", "resend", "challenge", "consume", "consume")
	if p.kind == "send" || len(h.challenges) == 0 {
		p.kind, p.target = "send", &issued{phone: pick(h.Rand, phone, phone, scattered(1)), slot: n}
		if h.IntN(2) == 0 {
			p.kind, p.target.key, p.target.codes = "keyed send", fmt.Sprintf("%s%012x", theKey[:24], n), []string{"101010"}
			if h.keyed = append(h.keyed, p.target); h.IntN(2) == 0 {
				p.target = pick(h.Rand, h.keyed[max(0, len(h.keyed)-3):]...)
			}
		}
	} else {
		p.target = pick(h.Rand, h.challenges[max(0, len(h.challenges)-2):]...)
	}
	p.slot = p.target.slot
	if codes := p.target.codes; p.kind == "verify" {
		p.code = pick(h.Rand, codes[len(codes)-1], pick(h.Rand, codes...), "101010", "101010")
	}
	if len(overlaps) > 0 && h.IntN(3) == 0 {
		if twin := pick(h.Rand, overlaps...); twin.kind != "send" {
			p.kind, p.target, p.slot, p.code = twin.kind, twin.target, twin.slot, twin.code
		}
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

func (h *history) call(p *plan) rig.Reply {
	in, options := h.instances[p.lane], []rig.Option{rig.From(p.client), func(r *rig.Request) { r.Tag = p }}
	typed := func(s string) string {
		if h.lenient {
			return s[:3] + " " + s[3:]
		}
		return s
	}
	switch p.kind {
	case "send":
		return in.Send(typed(p.target.phone), options...)
	case "keyed send":
		// Each comes from a new client. How they count against one is tested apart from the model.
		return in.Call("send", keyed(rig.Body{"phone": typed(p.target.phone), "idempotencyKey": p.target.key}), options[1:]...)
	case "verify":
		return in.Verify(p.target.id, typed(p.code), options...)
	case "resend":
		return in.Resend(p.target.id, options...)
	case "challenge":
		return in.Challenge(p.target.id, options...)
	}
	body := rig.Body{"challengeId": p.target.id, "purpose": "verify-phone-fan", "phone": p.target.phone}
	if p.idempotencyKey != "" {
		body["idempotencyKey"] = p.idempotencyKey
	}
	if p.wrongPurpose {
		body["purpose"] = "login-2fa"
	}
	return in.Call("consume", body, options...)
}

// answerOf says what the model must predict of a reply.
func answerOf(kind string, reply rig.Reply) string {
	left := reply.Data["attemptsRemaining"]
	switch key := reply.Key(); {
	case key == invalid:
		return fmt.Sprint(key, reply.Error.I18nVars["attemptsRemaining"])
	case key == ok && kind == "send":
		return fmt.Sprint(key, left)
	case key == ok && kind == "resend":
		return fmt.Sprint(key, left, reply.Data["resendCount"])
	case key == ok && kind == "challenge":
		expires := must.Get(time.Parse(time.RFC3339, reply.Data["expiresAt"].(string)))
		return fmt.Sprint(key, left, reply.Data["status"] == "verified", expires.Sub(rig.Start))
	default:
		return key
	}
}

func (h *history) perform(t *testing.T, p *plan) {
	start := time.Now()
	reply := h.call(p)
	p.waited = time.Since(start) >= timeout.StalledStart
	h.mu.Lock()
	defer h.mu.Unlock()
	p.answer, h.keys = answerOf(p.kind, reply), append(h.keys, p.kind+" "+reply.Key())
	if p.kind != "verify" && len(p.code) == 6 {
		p.target.codes = append(p.target.codes, p.code)
	}
	if reply.Line["repeat"] == true {
		h.keys = append(h.keys, "keyed send repeated")
	}
	if strings.HasSuffix(p.kind, "send") && reply.Key() == ok && p.target.id != reply.ID() {
		if p.target.id != "" {
			t.Errorf("seed %d: a %s gave another challenge", h.seed, p.kind)
		}
		p.target.id, h.challenges = reply.ID(), append(h.challenges, p.target)
	}
	record := func(name string, q request) {
		if h.parts[name] == nil {
			h.parts[name] = &part{worlds: map[world]bool{{}: true}}
		}
		h.parts[name].batch = append(h.parts[name].batch, &q)
	}
	if p.kind != "consume" && p.kind != "keyed send" {
		admission := p.request
		admission.kind = "throttle"
		if p.answer != throttled && p.answer != unavailable {
			admission.answer = "admitted"
		}
		record(p.client+" "+p.kind, admission)
	}
	if p.answer != throttled {
		record(p.target.phone, p.request)
	}
}
