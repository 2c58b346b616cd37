package message

import (
	_ "embed" // for the catalogue
	"maps"
	"slices"
	"strings"
	"sync"
)

const english = "en"

//go:embed catalogue.txt
var catalogueFile string

// entry is one language of the catalogue, whose header explains the fields.
type entry struct {
	regions, long, short, lifetime, warning, stop string
	rightToLeft                                   bool
}

// catalogue is parsed on first use. The file is part of the binary, so tests
// check it and the parser does not.
var catalogue = sync.OnceValue(func() map[string]*entry {
	entries := map[string]*entry{}
	var e *entry
	for line := range strings.Lines(catalogueFile) {
		field, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
		switch field {
		case "language":
			e = &entry{stop: ". "}
			entries[value] = e
		case "regions":
			e.regions = value
		case "long":
			e.long = value
		case "short":
			e.short = value
		case "lifetime":
			e.lifetime = value
		case "warning":
			e.warning = value
		case "stop":
			e.stop = strings.Trim(value, `"`)
		case "direction":
			e.rightToLeft = value == "rtl"
		}
	}
	return entries
})

// languages lists the catalogue's tags.
func languages() []string { return slices.Sorted(maps.Keys(catalogue())) }
