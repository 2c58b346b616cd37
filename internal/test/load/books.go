package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/phone-otp/phone-otp/internal/local"
)

// books keeps three accounts of the run, which must agree: the replies, the texts and the audit log.
type books struct {
	mu sync.Mutex
	// replyStatus and logStatus are by correlation id.
	replyStatus, logStatus map[string]int
	outcomes, events       map[string]int
	texts                  map[string][]string
	problems               []string
}

func newBooks() *books {
	return &books{
		replyStatus: map[string]int{}, logStatus: map[string]int{}, outcomes: map[string]int{}, events: map[string]int{},
		texts: map[string][]string{},
	}
}

func (b *books) texted(t local.Text) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.texts[t.Phone] = append(b.texts[t.Phone], t.Code())
}

func (b *books) codeFor(phone string) string {
	b.mu.Lock()
	defer b.mu.Unlock()
	if codes := b.texts[phone]; len(codes) > 0 {
		return codes[len(codes)-1]
	}
	return ""
}

func (b *books) replied(correlationID string, status int, outcome string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.replyStatus[correlationID] = status
	b.outcomes[outcome]++
}

// Write takes one audit line.
func (b *books) Write(text []byte) (int, error) {
	var line struct {
		CorrelationID, Event string
		Status               int
	}
	err := json.Unmarshal(text, &line)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.logStatus[line.CorrelationID] += line.Status
	b.events[line.Event]++
	return len(text), err
}

// settle checks one finished visit.
func (b *books) settle(n int, v *visit) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for problem, found := range map[string]bool{
		"verified more than once":  v.replies["verify ok"] > 1,
		"never verified":           v.replies["verify ok"] == 0,
		"not consumed just once":   v.replies["consume ok"] != 1,
		"over the attempt cap":     v.mostJudged > 5,
		"texts and replies differ": len(b.texts[v.phone]) != v.replies["send ok"]-v.repeats+v.replies["resend ok"],
		"a repeat got another id":  v.challenges != 1,
	} {
		if found {
			b.problems = append(b.problems, fmt.Sprintf("user %d: %s: %v", n, problem, v.replies))
		}
	}
}

// report prints the totals, and says whether everything agreed.
func (b *books) report() bool {
	texts := 0
	for _, codes := range b.texts {
		texts += len(codes)
	}
	if !maps.Equal(b.replyStatus, b.logStatus) {
		b.problems = append(b.problems, "the audit log does not have one matching line for each reply")
	}
	for _, function := range []string{"send", "resend", "verify", "consume"} {
		if b.events["auth.otp."+function+".success"] != b.outcomes[function+" ok"] {
			b.problems = append(b.problems, "the audit log miscounts the successes of "+function)
		}
	}
	for _, outcome := range slices.Sorted(maps.Keys(b.outcomes)) {
		fmt.Printf("%8d  %s\n", b.outcomes[outcome], outcome)
	}
	fmt.Printf("%d replies, %d audit lines, %d texts, %d discrepancies\n", len(b.replyStatus), len(b.logStatus), texts, len(b.problems))
	for _, problem := range b.problems[:min(20, len(b.problems))] {
		fmt.Println(problem)
	}
	return len(b.problems) == 0
}
