package main

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/process"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// footprint is the table's size and what one more verification costs in it.
type footprint struct {
	rows int
	usage
	// largest is the biggest item of each kind, in bytes.
	largest map[string]int
}

// snapshot makes 30 verifications and takes the median, since a few also reload a cache or settle a ledger.
func snapshot(w *world, warm map[string]*process.Function) footprint {
	var usages []usage
	for range 30 {
		u := w.newUser()
		w.drain()
		w.send(warm["ours/send"], u)
		u.call(warm["ours/verify"])
		u.call(warm["ours/consume"])
		usages = append(usages, w.drain())
	}
	slices.SortFunc(usages, func(a, b usage) int { return a.reads + a.writes - b.reads - b.writes })
	f := footprint{usage: usages[len(usages)/2], largest: map[string]int{}}
	for key, size := range must.Get(rig.ItemSizes(context.Background(), w.cloud)) {
		if kind, _, _ := strings.Cut(key, "#"); kind != "baseline" {
			f.rows, f.largest[kind] = f.rows+1, max(f.largest[kind], size)
		}
	}
	return f
}

func reportGrowth(w *world, warm map[string]*process.Function, small footprint) {
	large := snapshot(w, warm)

	u := w.newUser()
	w.send(warm["ours/send"], u)
	for hit := range 1000 {
		status := http.StatusOK
		if hit >= 60 {
			status = http.StatusTooManyRequests
		}
		invoke(warm["ours/challenge"], u.event(), status)
	}
	hammered := snapshot(w, warm)

	kinds := slices.Sorted(maps.Keys(small.largest))
	fmt.Printf("\n| Table | Items | Reads | Writes | %s |\n|---|%s\n", strings.Join(kinds, " | "), strings.Repeat("--:|", 3+len(kinds)))
	for i, f := range []footprint{small, large, hammered} {
		fmt.Printf("| %s | %d | %d | %d |", []string{"At first", "Later", "After 1,000 hits on one limit"}[i], f.rows, f.reads, f.writes)
		for _, kind := range kinds {
			fmt.Printf(" %d |", f.largest[kind])
		}
		fmt.Println()
	}
}
