// Command simulate replays seeded, synthetic days through the pumping guard on a simulated clock,
// and prints the tables in docs/pumping.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
)

// firstPublishedSeed is above every seed that the guard was tuned on.
const firstPublishedSeed = 1001

func main() {
	first := flag.Uint64("seed", firstPublishedSeed, "the first seed")
	flag.Parse()
	// The live heap is small, so at the default setting the collector takes much of the time.
	debug.SetGCPercent(400)

	sections := []struct {
		title     string
		attacked  bool
		scenarios []scenario
	}{
		{"Days with no attack", false, quietDays()},
		{"Harder days with no attack", false, hardQuietDays()},
		{"Attacks abroad", true, slices.Concat(attacksAbroad(smallAttacked), attacksAbroad(largeAttacked))},
		{"Attacks on the home country", true, slices.Concat(attacksOn(home, smallAttacked), attacksOn(home, largeAttacked))},
		{"Other attacks abroad", true, attackVariants()},
	}
	for _, section := range sections {
		header, row := quietHeader, quietRow
		if section.attacked {
			header, row = attackHeader, attackRow
		}
		fmt.Printf("### %s\n\n%s\n", section.title, header)
		for _, s := range section.scenarios {
			on, off, err := measure(context.Background(), s, *first)
			if err != nil {
				log.Fatalf("%s: %v", s.name, err)
			}
			fmt.Println(row(s, on, off))
		}
		fmt.Println()
	}
}

// measure replays each seed's traffic with the guard on and off.
func measure(ctx context.Context, s scenario, first uint64) (on, off outcomes, err error) {
	on, off = make(outcomes, s.seeds), make(outcomes, s.seeds)
	errs := make([]error, s.seeds)
	var wg sync.WaitGroup
	for i := range s.seeds {
		wg.Go(func() {
			visits := s.visits(first + i)
			if on[i], errs[i] = replay(ctx, visits, guard.Enforce); errs[i] == nil {
				off[i], errs[i] = replay(ctx, visits, guard.Off)
			}
		})
	}
	wg.Wait()
	return on, off, errors.Join(errs...)
}
