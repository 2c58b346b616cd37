package e2e

import (
	"cmp"
	"flag"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

var (
	operations = flag.Int("operations", 3000, "how many requests TestRandomHistories makes")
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
	for _, key := range []string{
		"keyed send ok", "keyed send repeated", "keyed send " + sendFailed, "verify ok", "resend ok", "consume ok", "verify " + invalid, "verify " + expired, "verify " + alreadyUsed, "verify " + exhausted,
		"resend " + cooldown, "resend " + capReached, "resend " + sendFailed, "resend " + unavailable, "send " + phoneLimit,
		"verify " + throttled, "consume " + consumed,
	} {
		if seen[key] == 0 {
			t.Errorf("no history reached %q", key)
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
		explore(w)
	}
	return ends
}

// successors lists the worlds that one step of a request can lead to.
func successors(before world, q *request) (worlds []world) {
	choices := []string{cmp.Or(before.running[q.lane].next, q.kind)}
	if q.outage {
		choices = append(append(choices, "done"), cleanups[choices[0]]...)
	}
	if choices[0] == "keyed send" && q.waited && q.answer == unavailable {
		// A repeat gives up if the turn passes to yet another request while it waits.
		choices = append(choices, "give up")
	}
	for _, choice := range choices {
		w := before
		p := &w.running[q.lane]
		p.next = choice
		next, answer := w.step(q, p)
		p.next, p.answer = next, cmp.Or(answer, p.answer)
		if p.next != "done" || p.answer == q.answer || q.outage && q.answer == unavailable {
			worlds = append(worlds, w)
		}
	}
	return worlds
}

// check holds the newest batch against the model, apart for each phone and each client's route.
func (h *history) check(t *testing.T) {
	for name, part := range h.parts {
		part.past = append(part.past, part.batch...)
		if part.worlds, part.batch = explain(part.worlds, part.batch), nil; len(part.worlds) > 0 {
			continue
		}
		for _, q := range part.past {
			t.Logf("at %v in lane %d: %s #%d code=%s key=%s refused=%t faulty=%t outage=%t: %s",
				q.now, q.lane, q.kind, q.slot, q.code, q.idempotencyKey, q.refused, q.faulty, q.outage, q.answer)
		}
		t.Fatalf("seed %d, %+v: no order of these requests to %s gives their answers", h.seed, h.rules, name)
	}
}
