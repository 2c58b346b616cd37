package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/local"
)

// books keeps three accounts of the run, which must agree: the replies, the texts and the audit log.
type books struct {
	mu sync.Mutex
	// answered and logged are by correlation id.
	answered, logged map[string]entry
	lines            int
	outcomes, events map[string]int
	texts            map[string][]local.Text
	problems         []string
}

// An entry is what a reply and its audit line must both say.
type entry struct {
	// status is 0 for Twilio's API, whose lines have the status that our own routes would give.
	status  int
	success bool
}

func newBooks() *books {
	return &books{
		answered: map[string]entry{}, logged: map[string]entry{}, outcomes: map[string]int{}, events: map[string]int{},
		texts: map[string][]local.Text{},
	}
}

func (b *books) texted(t local.Text) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.texts[t.Phone] = append(b.texts[t.Phone], t)
}

func (b *books) codeFor(phone string) string {
	b.mu.Lock()
	defer b.mu.Unlock()
	if texts := b.texts[phone]; len(texts) > 0 {
		return texts[len(texts)-1].Code()
	}
	return ""
}

// wrongCodeFor is a code that the phone was never sent.
func (b *books) wrongCodeFor(phone string) string {
	b.mu.Lock()
	defer b.mu.Unlock()
	for n := 100000; ; n++ {
		if code := strconv.Itoa(n); !slices.ContainsFunc(b.texts[phone], func(t local.Text) bool { return t.Code() == code }) {
			return code
		}
	}
}

func (b *books) replied(correlationID string, e entry, outcome string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.answered[correlationID] = e
	b.outcomes[outcome]++
}

// Write takes one audit line.
func (b *books) Write(text []byte) (int, error) {
	var line struct {
		CorrelationID, Event, API string
		Status                    int
	}
	err := json.Unmarshal(text, &line)
	b.mu.Lock()
	defer b.mu.Unlock()
	if line.API == "twilio" {
		line.Status = 0
	}
	b.logged[line.CorrelationID] = entry{line.Status, strings.HasSuffix(line.Event, ".success")}
	b.lines++
	b.events[strings.TrimSpace(line.API+" "+line.Event)]++
	return len(text), err
}

// settle checks one finished visit.
func (b *books) settle(n int, v *visit) {
	b.mu.Lock()
	defer b.mu.Unlock()
	verified := v.replies["verify ok"] + v.replies["check ok"]
	asAsked := slices.EqualFunc(b.texts[v.phone], v.promised, func(t local.Text, channel string) bool { return string(t.Channel) == channel })
	for problem, found := range map[string]bool{
		"verified more than once":           verified > 1,
		"never verified":                    verified == 0,
		"not consumed just once":            v.toConsume && v.replies["consume ok"] != 1,
		"over the attempt cap":              v.mostJudged > 5,
		"texts and replies differ":          len(b.texts[v.phone]) != len(v.promised),
		"a message went by another channel": !asAsked,
		"a reply named another channel":     v.misnamed,
		"a repeat got another id":           v.split,
	} {
		if found {
			b.problems = append(b.problems, fmt.Sprintf("user %d: %s: %v", n, problem, v.replies))
		}
	}
}

// report prints the totals, and says whether everything agreed.
func (b *books) report() bool {
	texts, byChannel, changes := 0, map[delivery.Channel]int{}, 0
	for _, toPhone := range b.texts {
		texts += len(toPhone)
		for i, t := range toPhone {
			if byChannel[t.Channel]++; i > 0 && t.Channel != toPhone[i-1].Channel {
				changes++
			}
		}
	}
	if !maps.Equal(b.answered, b.logged) || b.lines != len(b.answered) {
		b.problems = append(b.problems, "the audit log does not have one matching line for each reply")
	}
	successes := func(api, route string) int { return b.events[api+"auth.otp."+route+".success"] }
	for operation, logged := range map[string]int{
		"send": successes("", "send"), "start": successes("", "start"), "resend": successes("", "resend"),
		"verify": successes("", "verify"), "consume": successes("", "consume"),
		"create": successes("twilio ", "send") + successes("twilio ", "resend"),
		"check":  successes("twilio ", "verify"), "cancel": successes("twilio ", "cancel"),
	} {
		if logged != b.outcomes[operation+" ok"] {
			b.problems = append(b.problems, "the audit log miscounts the successes of "+operation)
		}
	}
	for _, outcome := range slices.Sorted(maps.Keys(b.outcomes)) {
		fmt.Printf("%8d  %s\n", b.outcomes[outcome], outcome)
	}
	fmt.Printf("%d by SMS, %d by WhatsApp, %d by call; %d changes of channel\n",
		byChannel[delivery.SMS], byChannel[delivery.WhatsApp], byChannel[delivery.Call], changes)
	fmt.Printf("%d replies, %d audit lines, %d messages, %d discrepancies\n", len(b.answered), b.lines, texts, len(b.problems))
	for _, problem := range b.problems[:min(20, len(b.problems))] {
		fmt.Println(problem)
	}
	return len(b.problems) == 0
}
