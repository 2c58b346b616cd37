package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strconv"
	"sync"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/operator/replay"
	"github.com/phone-otp/phone-otp/internal/settings"
)

var midnight = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)

// baseSettings are the defaults, but with an SMS budget that never runs out and every channel on offer.
var baseSettings = settings.Values{"sms.daily_budget": []byte("1000000000"), "channels.offered": []byte(`["sms","whatsapp","call"]`)}

// The labels of a run's visits. Only the users of the measured day, or of the attack's hours, are counted.
const (
	botLabel       = "bot"
	userLabel      = "user"
	uncountedLabel = "earlier or later"
)

// An outcome sums a scenario's runs.
type outcome struct {
	bots, users replay.Tally
	// reasons counts the refused users.
	reasons map[string]int
}

// stopped is the percentage of the bots' requests that got no text.
func (o outcome) stopped() float64 { return 100 - 100*float64(o.bots.Texts)/float64(o.bots.Requests) }

// refused is the percentage of users whose visit a refusal ended, by any limit.
func (o outcome) refused() float64 { return 100 * float64(o.users.Refused) / float64(o.users.Visits) }

func (o *outcome) add(result replay.Result) {
	for label, sum := range map[string]*replay.Tally{botLabel: &o.bots, userLabel: &o.users} {
		if t := result.Labels[label]; t != nil {
			*sum = replay.Tally{Visits: sum.Visits + t.Visits, Refused: sum.Refused + t.Refused, Requests: sum.Requests + t.Requests, Texts: sum.Texts + t.Texts}
		}
	}
	for cause, refusals := range result.Refusals {
		if cause.Label == userLabel {
			o.reasons[cause.Reason] += refusals.Visits
		}
	}
}

// measureAll measures a group's scenarios, and prints each as it ends.
func (g group) measureAll(ctx context.Context, firstSeed uint64) ([]outcome, error) {
	fmt.Printf("### %s\n\n%s\n", g.title, detailHeader)
	defer fmt.Println()
	var outcomes []outcome
	for _, s := range g.scenarios {
		o, err := measure(ctx, s, firstSeed)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.name, err)
		}
		fmt.Println(g.detailRow(s, o))
		outcomes = append(outcomes, o)
	}
	return outcomes, nil
}

// measure replays each of a scenario's seeds, as otpctl guard replay would.
func measure(ctx context.Context, s scenario, firstSeed uint64) (outcome, error) {
	values, err := settings.Parse([]byte("{" + s.settings + "}"))
	if err != nil {
		return outcome{}, err
	}
	resolved, err := replay.Settings(baseSettings, values)
	if err != nil {
		return outcome{}, err
	}
	results, errs, turns := make([]replay.Result, s.seeds), make([]error, s.seeds), make(chan struct{}, runtime.GOMAXPROCS(0))
	var wg sync.WaitGroup
	for i := range s.seeds {
		wg.Go(func() {
			turns <- struct{}{}
			results[i], errs[i] = replay.Run(ctx, s.traffic(firstSeed+i), resolved, func(string) {})
			<-turns
		})
	}
	wg.Wait()
	o := outcome{reasons: map[string]int{}}
	for _, result := range results {
		o.add(result)
	}
	return o, errors.Join(errs...)
}

func (s scenario) traffic(seed uint64) *replay.Traffic {
	t := &traffic{Rand: rand.New(rand.NewPCG(seed, 0)), verifying: cmp.Or(s.verifying, 0.75), to: 2 * day} //nolint:gosec // Runs must repeat.
	if s.perDay > 0 {
		t.ordinary(cmp.Or(s.country, home), s.perDay, -s.daysBefore)
	}
	if s.add != nil {
		s.add(t)
	}
	all := new(replay.Traffic)
	for i, v := range t.visits {
		label := uncountedLabel
		if v.bot {
			label = botLabel
		} else if t.from <= v.texts[0] && v.texts[0] < t.to && (s.counted == nil || s.counted(v)) {
			label = userLabel
		}
		if s.whatsAppUsers && !v.bot && v.phone.hasWhatsApp() {
			v.fallback = delivery.WhatsApp
		}
		visit := all.AddVisit(replay.Visit{ID: strconv.Itoa(i), Phone: v.phone.String(), Label: label, Backend: v.returning, Fallback: v.fallback})
		event, channel := replay.Send, v.channel
		for _, at := range v.texts {
			all.AddRequest(visit, event, channel, midnight.Add(at), v.client)
			event, channel = replay.Resend, ""
		}
		if v.typing > 0 {
			all.AddRequest(visit, replay.Verify, "", midnight.Add(v.texts[len(v.texts)-1]+v.typing), v.client)
		}
	}
	return all
}
