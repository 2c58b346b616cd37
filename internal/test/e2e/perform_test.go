package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// patience is how long a repeat waits for the first send before it may take its place.
const patience = 4 * time.Second

// perform makes a planned request, and files it with its answer under the worlds that must explain it.
func (h *history) perform(t *testing.T, p *plan) {
	start := time.Now()
	if p.twilio {
		h.performTwilio(p)
	} else {
		h.performOwnRoute(t, p)
	}
	p.waited = time.Since(start) >= patience
	h.mu.Lock()
	defer h.mu.Unlock()
	if p.sentBy != "" {
		p.target.codes = append(p.target.codes, p.code)
	} else if p.answer == created || p.kind == "keyed send" && p.answer == ok {
		h.keys = append(h.keys, p.route()+" repeated")
	}
	switch {
	case p.kind == "consume":
		h.keys = append(h.keys, "consume naming "+p.answerChannel)
	case p.kind == "resend" && p.channel == "":
		h.keys = append(h.keys, "resend naming none by "+p.sentBy)
	case p.kind == "resend":
		h.keys = append(h.keys, "resend by "+p.sentBy)
	}
	record := func(name string, q request) {
		if h.parts[name] == nil {
			h.parts[name] = &part{worlds: map[world]bool{{}: true}}
		}
		h.parts[name].batch = append(h.parts[name].batch, &q)
	}
	// A backend's send for a client counts against the same limit as that client's own.
	if p.client != "" && slices.Contains([]string{"send", "verify", "resend", "challenge"}, p.kind) {
		admission := p.request
		admission.kind, admission.sentBy, admission.answerChannel = "throttle", "", ""
		if p.answer != throttled && p.answer != unavailable {
			admission.answer = "admitted"
		}
		record(p.client+" "+p.kind, admission)
	}
	if p.answer != throttled {
		record(p.target.allowance(), p.request)
	} else if p.sentBy != "" {
		t.Errorf("seed %d: a throttled %s texted", h.seed, p.route())
	}
}

// allowance names the limits of its phone that a challenge spends.
func (c *issued) allowance() string {
	switch {
	case !c.backend:
		return c.phone
	case c.purpose == "login-2fa":
		return c.phone + " for backends' second factors"
	}
	return c.phone + " for backends"
}

// route tells start-challenge from send-otp, whose steps it shares.
func (p *plan) route() string {
	if p.target.backend && p.kind != "resend" {
		return strings.Replace(p.kind, "send", "start", 1)
	}
	return p.kind
}

func (h *history) typed(s string) string {
	if h.lenient {
		return s[:3] + " " + s[3:]
	}
	return s
}

func (h *history) performOwnRoute(t *testing.T, p *plan) {
	reply := h.call(p)
	h.mu.Lock()
	defer h.mu.Unlock()
	p.answer, h.keys = answerOf(p.kind, reply), append(h.keys, p.route()+" "+reply.Key())
	if reply.Key() == ok && p.kind != "verify" {
		p.answerChannel = fmt.Sprint(reply.Data["channel"])
		if listed := fmt.Sprint(reply.Data["channels"]); p.kind != "consume" && listed != fmt.Sprint(p.allowed()) {
			t.Errorf("seed %d: a %s listed %s, want %v", h.seed, p.route(), listed, p.allowed())
		}
	}
	if (p.kind == "send" || p.kind == "keyed send") && reply.Key() == ok && p.target.id != reply.ID() {
		if p.target.id != "" {
			t.Errorf("seed %d: a %s gave another challenge", h.seed, p.route())
		}
		p.target.id, h.challenges = reply.ID(), append(h.challenges, p.target)
	}
}

func (h *history) call(p *plan) rig.Reply {
	in, tag := h.instances[p.lane], func(r *rig.Request) { r.Tag = p }
	from := rig.From(p.client)
	body := rig.Body{"phone": h.typed(p.target.phone), "purpose": p.target.purpose}
	if p.target.backend {
		body["subject"] = "user-1"
	}
	if p.channel != "" && p.kind != "consume" {
		body["channel"] = p.channel
	}
	switch p.route() {
	case "send":
		return in.Call("send", body, from, tag)
	case "start":
		if p.client != "" {
			body["clientIp"] = p.client
		}
		return in.Call("start", body, tag)
	case "keyed send", "keyed start":
		// Each comes from a new client, or none. How they count against one is tested apart from the model.
		body["idempotencyKey"] = p.target.key
		return in.Call(strings.TrimPrefix(p.route(), "keyed "), body, tag)
	case "verify":
		return in.Verify(p.target.id, h.typed(p.code), from, tag)
	case "resend":
		if p.channel == "" {
			return in.Resend(p.target.id, from, tag)
		}
		return in.Call("resend", rig.Body{"challengeId": p.target.id, "channel": p.channel}, from, tag)
	case "challenge":
		return in.Challenge(p.target.id, from, tag)
	}
	body["challengeId"], body["phone"] = p.target.id, p.target.phone
	if p.idempotencyKey != "" {
		body["idempotencyKey"] = p.idempotencyKey
	}
	if p.wrongPurpose {
		body["purpose"] = map[string]string{"verify-phone-fan": "login-2fa", "login-2fa": "verify-phone-fan"}[p.target.purpose]
	}
	return in.Call("consume", body, from, tag)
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

func (h *history) performTwilio(p *plan) {
	in, by, name := h.instances[p.lane], "To", p.target.phone
	if p.sid != "" {
		by, name = "VerificationSid", p.sid
	}
	var reply rig.TwilioReply
	switch p.kind {
	case "create":
		reply = in.TwilioTagged(p, "POST /Verifications", "To", h.typed(name), "Channel", p.channel)
	case "check":
		reply = in.TwilioTagged(p, "POST /VerificationCheck", by, name, "Code", h.typed(p.code))
	default:
		reply = in.TwilioTagged(p, "POST /Verifications/"+name, "Status", "canceled")
	}
	p.answer, p.answerSID = reply.Key(), reply.SID()
	if reply.Status == http.StatusCreated {
		p.answer = created
	}
	if p.answer == created || p.answer == "approved" {
		p.answerChannel = fmt.Sprint(reply.Body["channel"])
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.keys = append(h.keys, p.kind+" "+p.answer)
	if texts, _ := reply.Body["send_code_attempts"].([]any); p.answer == created && len(texts) > 1 {
		h.keys = append(h.keys, "create again")
	}
	if p.answerSID != "" && !slices.Contains(p.target.sids, p.answerSID) {
		p.target.sids = append(p.target.sids, p.answerSID)
	}
}
