// Command bench drives the built functions over the Lambda Runtime API, in turn with a textbook
// baseline, and prints the tables in docs/performance.md. Run it from the repository's root.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/process"
)

const (
	// history is enough verifications to bring the users' prefixes, network and country to their caps of credit.
	history    = 400
	warmUp     = 10
	warmRounds = 300
	coldRounds = 100
	sendRounds = 100
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

var sides = []string{"ours", "baseline"}

// timings holds samples by measure and side.
type timings map[[2]string][]time.Duration

func (t timings) add(measure, side string, took time.Duration) {
	t[[2]string{measure, side}] = append(t[[2]string{measure, side}], took)
}

func rank[T cmp.Ordered](samples []T, percentile int) T {
	return slices.Sorted(slices.Values(samples))[(len(samples)*percentile+99)/100-1]
}

func millis(samples []time.Duration, percentile int) float64 {
	return rank(samples, percentile).Seconds() * 1000
}

func main() {
	delay := flag.Duration("delay", 5*time.Millisecond, "added to each store call")
	flag.Parse()
	w := newWorld(*delay)
	defer w.close()
	warm := map[string]*process.Function{}
	for _, name := range []string{"send", "verify", "resend", "challenge", "consume"} {
		warm["ours/"+name] = w.function("ours", name)
	}
	for _, name := range []string{"send", "verify"} {
		warm["baseline/"+name] = w.function("baseline", name)
	}
	defer func() {
		for _, p := range warm {
			p.Stop()
		}
	}()
	fmt.Printf("%s/%s, %d cores, %s; %v added to each store call; %d warm and %d cold rounds\n",
		runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), *delay, warmRounds, coldRounds)

	small := snapshot(w, warm)
	for range history {
		u := w.newUser()
		w.send(warm["ours/send"], u)
		u.call(warm["ours/verify"])
	}
	took, trips := measure(w, warm)

	fmt.Print("\n| Measure | Median ms | p99 ms | Baseline median | Baseline p99 | Ratio of medians |\n|---|--:|--:|--:|--:|--:|\n")
	for _, name := range []string{"Warm send", "Warm verify", "Cold send", "Cold verify", "Keyed send", "Stranger's send", "Stranger's keyed send"} {
		ours, base := took[[2]string{name, "ours"}], took[[2]string{name, "baseline"}]
		fmt.Printf("| %s | %.1f | %.1f | %.1f | %.1f | %.2f |\n",
			name, millis(ours, 50), millis(ours, 99), millis(base, 50), millis(base, 99), millis(ours, 50)/millis(base, 50))
	}
	fmt.Printf("\nMedian sequential store round trips in a verify: %d warm, %d cold\n", rank(trips["Warm"], 50), rank(trips["Cold"], 50))
	reportGrowth(w, warm, small)
	reportBill(w, warm)
	fmt.Print("\n| Function | Peak MB |\n|---|--:|\n")
	for _, name := range slices.Sorted(maps.Keys(warm)) {
		fmt.Printf("| %s | %.1f |\n", name, warm[name].PeakMB())
	}
}

// measure alternates the two sides, so that whatever else the machine does falls on both.
func measure(w *world, warm map[string]*process.Function) (took timings, trips map[string][]int) {
	took, trips = timings{}, map[string][]int{}
	round := func(state, side string, send, verify *process.Function) {
		u := w.newUser()
		took.add(state+" send", side, w.send(send, u))
		w.drain()
		took.add(state+" verify", side, u.call(verify))
		if side == "ours" {
			trips[state] = append(trips[state], w.drain().trips)
		}
	}
	for i := range warmUp + warmRounds {
		if i == warmUp {
			clear(took)
			clear(trips)
		}
		for _, side := range sides {
			round("Warm", side, warm[side+"/send"], warm[side+"/verify"])
		}
	}
	for range sendRounds {
		for _, c := range []struct {
			name    string
			newUser func() *user
			keyed   bool
		}{{"Keyed send", w.newUser, true}, {"Stranger's send", w.newStranger, false}, {"Stranger's keyed send", w.newStranger, true}} {
			for _, side := range sides {
				u := c.newUser()
				u.keyed = c.keyed
				took.add(c.name, side, w.send(warm[side+"/send"], u))
				u.call(warm[side+"/verify"])
			}
		}
	}
	for range coldRounds {
		for _, side := range sides {
			send, verify := w.function(side, "send"), w.function(side, "verify")
			round("Cold", side, send, verify)
			send.Stop()
			verify.Stop()
		}
	}
	return took, trips
}
