// Command simulate replays seeded, synthetic days through the client limits and admission, as
// otpctl guard replay does. It prints every scenario, and then the tables in docs/pumping.md.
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

	ctx, summary, withWhatsApp := context.Background(), []string{summaryHeader}, []string{whatsAppHeader}
	for _, g := range groups() {
		if !strings.Contains(g.title, *only) {
			continue
		}
		outcomes, err := g.measureAll(ctx, *first)
		if err != nil {
			log.Fatal(err)
		}
		rows, err := g.whatsAppRows(ctx, outcomes, *first)
		if err != nil {
			log.Fatal(err)
		}
		summary, withWhatsApp = append(summary, g.summaryRow(outcomes)), append(withWhatsApp, rows...)
	}
	fmt.Printf("### Summary\n\n%s\n\n### With WhatsApp\n\n%s\n", strings.Join(summary, "\n"), strings.Join(withWhatsApp, "\n"))
}
