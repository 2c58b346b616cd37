package e2e

import (
	"cmp"
	"flag"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

var (
	operations = flag.Int("operations", 4000, "how many requests TestRandomHistories makes")
	firstSeed  = flag.Int("seed", 1, "the seed of its first history")
)

func TestRandomHistoriesAgreeWithTheModel(t *testing.T) {
	histories := int64(*operations / historyLength)
	var taken atomic.Int64
	var mu sync.Mutex
	seen := tally{}
	t.Run("workers", func(t *testing.T) {
		for range runtime.GOMAXPROCS(0) {
			t.Run("", func(t *testing.T) {
				t.Parallel()
				for n := taken.Add(1); n <= histories && !t.Failed(); n = taken.Add(1) {
					synctest.Test(t, func(t *testing.T) {
						h := newHistory(t, int64(*firstSeed)+n-1)
						h.run(t)
						mu.Lock()
						defer mu.Unlock()
						for _, key := range h.keys {
							seen[key]++
						}
					})
					if n%1000 == 0 {
						t.Logf("%d requests", n*historyLength)
					}
				}
			})
		}
	})
	t.Log(seen)
	for route, keys := range map[string][]string{
		"send": {ok, phoneLimit, noChannel}, "keyed send": {ok, "repeated", sendFailed},
		"start": {ok, phoneLimit, sendFailed}, "keyed start": {ok, "repeated"},
		"verify": {ok, invalid, expired, alreadyUsed, exhausted, throttled},
		"resend": {ok, cooldown, capReached, sendFailed, unavailable, noChannel}, "consume": {ok, consumed},
		"resend by": {"sms", "whatsapp", "call"}, "resend naming none by": {"sms", "whatsapp", "call"}, "consume naming": {"sms", "whatsapp", "call"},
		"create": {created, "again", "repeated", twilioExhausted, twilioTooMany, twilioConcurrent, twilioDown, twilioNoChannel},
		"check":  {"approved", "pending", "max_attempts_reached", twilioExhausted, gone}, "cancel": {"canceled", gone},
	} {
		for _, key := range keys {
			if seen[route+" "+key] == 0 {
				t.Errorf("no history reached %q on %s", key, route)
			}
		}
	}
}

// explain returns every world that some interleaving of a batch's steps can leave, starting from any
// of worlds and giving the answers that were really seen. Nothing runs between batches, so a history
// is linearizable if no batch leaves this empty.
func explain(worlds map[world]bool, batch []*request) map[world]bool {
	seen, ends := map[world]bool{}, map[world]bool{}
	var explore func(w world)
	explore = func(w world) {
		if seen[w] {
			return
		}
		seen[w] = true
		finished := true
		for _, q := range batch {
			if w.running[q.lane].next != "done" {
				finished = false
				for _, next := range successors(w, q) {
					explore(next)
				}
			}
		}
		if finished {
			w.running = [lanes]progress{}
			ends[w] = true
		}
	}
	for w := range worlds {
		for _, q := range batch {
			w.running[q.lane] = progress{next: q.kind, slot: q.slot}
		}
		explore(w)
	}
	return ends
}

// successors lists the worlds that one step of a request can lead to.
func successors(before world, q *request) (worlds []world) {
	for _, choice := range choices(&before, q) {
		w := before
		p := &w.running[q.lane]
		p.next = choice
		next, answer := w.step(q, p)
		p.next, p.answer = next, cmp.Or(answer, p.answer)
		if p.fits(q) && (p.next != "done" || w.conclude(q, p)) {
			worlds = append(worlds, w)
		}
	}
	return worlds
}

// choices lists the steps that a request may take next.
func choices(w *world, q *request) []string {
	p := w.running[q.lane]
	steps := []string{p.next}
	if q.outage {
		steps = append(append(steps, "done"), cleanups[p.next]...)
	}
	if p.next == "keyed send" && q.waited && q.answer == q.worded(unavailable) {
		// A repeat gives up if the turn passes to yet another request while it waits.
		steps = append(steps, "give up")
	}
	return steps
}

// fits reports whether what a request has done in the model agrees, so far, with what it was seen to do.
func (p *progress) fits(q *request) bool {
	done, cutShort := p.next == "done", q.outage && q.answer == q.worded(unavailable)
	texts := p.sentBy == q.sentBy || !done && p.sentBy == "" || cutShort && q.sentBy == ""
	names := !done || q.answerChannel == "" || p.shown == q.answerChannel
	return texts && names && (cutShort || !done && p.answer == "" || q.worded(p.answer) == q.answer)
}

// conclude forgets what no longer matters of a finished request, so that equal worlds merge. It reports whether
// the request's SID fits.
func (w *world) conclude(q *request, p *progress) bool {
	slot := p.slot
	*p = progress{next: "done"}
	if q.kind == "send" && !strings.HasPrefix(q.answer, ok) {
		// Nobody learns this challenge's id.
		w.keep(slot, modelChallenge{})
	}
	return w.learn(slot, q.answerSID)
}

// check holds the newest batch against the model, apart for each of a phone's allowances and each client's route.
func (h *history) check(t *testing.T) {
	for name, part := range h.parts {
		part.past = append(part.past, part.batch...)
		if part.worlds, part.batch = explain(part.worlds, part.batch), nil; len(part.worlds) > 0 {
			continue
		}
		for _, q := range part.past {
			t.Logf("at %v in lane %d: %s #%d %.8s channel=%s code=%s sentBy=%s key=%s refused=%t faulty=%t outage=%t: %s %s %.8s",
				q.now, q.lane, q.kind, q.slot, q.sid, q.channel, q.code, q.sentBy, q.idempotencyKey, q.refused, q.faulty, q.outage, q.answer, q.answerChannel, q.answerSID)
		}
		t.Fatalf("seed %d, %+v: no order of these requests to %s gives their answers", h.seed, h.rules, name)
	}
}
