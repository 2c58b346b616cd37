// Command simulate replays seeded, synthetic days through the client limits and admission, as
// otpctl guard replay does. It prints every scenario, and then the table in docs/pumping.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"runtime/debug"
	"strings"
)

// firstPublishedSeed is above every seed that the guard was tuned on.
const firstPublishedSeed = 3001

func main() {
	first := flag.Uint64("seed", firstPublishedSeed, "the first seed")
	only := flag.String("only", "", "run only the groups whose title holds this")
	flag.Parse()
	// The live heap is small, so at the default setting the collector takes much of the time.
	debug.SetGCPercent(400)

	summary := []string{summaryHeader}
	for _, g := range groups() {
		if !strings.Contains(g.title, *only) {
			continue
		}
		fmt.Printf("### %s\n\n%s\n", g.title, detailHeader)
		var outcomes []outcome
		for _, s := range g.scenarios {
			o, err := measure(context.Background(), s, *first)
			if err != nil {
				log.Fatalf("%s: %v", s.name, err)
			}
			fmt.Println(g.detailRow(s, o))
			outcomes = append(outcomes, o)
		}
		fmt.Println()
		summary = append(summary, g.summaryRow(outcomes))
	}
	fmt.Printf("### Summary\n\n%s\n", strings.Join(summary, "\n"))
}
