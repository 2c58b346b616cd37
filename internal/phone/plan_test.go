package phone

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var verdictsFile = flag.String("verdicts", "testdata/verdicts.txt", "what libphonenumber-js says of sample numbers")

// sampleLines reads a file that "make plans" wrote, less its comments.
func sampleLines(t *testing.T, path string) []string {
	data, err := os.ReadFile(path)
	if err != nil || !strings.Contains(string(data), PlansSource+",") {
		t.Fatalf("%s is not from %s (%v); run make plans", path, PlansSource, err)
	}
	return slices.DeleteFunc(strings.Split(strings.TrimSpace(string(data)), "\n"), func(line string) bool { return strings.HasPrefix(line, "//") })
}

// A verdict is what the library makes of a plus and digits.
type verdict struct {
	text string
	want Number
}

func verdicts(t *testing.T) (all []verdict) {
	for _, line := range sampleLines(t, *verdictsFile) {
		fields := strings.Fields(line)
		code, _ := strconv.Atoi(fields[0])
		for _, sample := range fields[3:] {
			given, rewritten, _ := strings.Cut(sample, "=")
			all = append(all, verdict{fields[0] + given, Number{fields[0] + cmp.Or(rewritten, given), code, fields[1], Type(fields[2])}})
		}
	}
	return all
}

func TestThePlansSayWhatTheLibrarySays(t *testing.T) {
	types, regions := map[Type]int{}, map[string]bool{}
	for _, v := range verdicts(t) {
		main, national := split(v.text)
		n, _ := describe(main, main.withoutPrefix(national))
		if n != v.want {
			t.Errorf("%s: got %+v, want %+v", v.text, n, v.want)
		}
		types[n.Type]++
		regions[n.Country] = true
	}
	t.Log(types)
	// A territory may have no range of its own.
	missed := slices.DeleteFunc(Regions(), func(region string) bool { return regions[region] || sharedRanges[region] != "" })
	if len(types) != len(Types()) || len(missed) > 0 {
		t.Errorf("only these types came up: %v; these regions did not: %v", types, missed)
	}
}

func TestEveryListedMobileIsRead(t *testing.T) {
	for _, v := range verdicts(t) {
		if !v.want.IsMobile() || CheckPhone(v.text) != nil || CheckPhone(v.want.E164) != nil {
			continue
		}
		v.want.E164 = Renumber(v.want.E164)
		if n, err := Read(v.text, ReadOptions{}); n != v.want {
			t.Errorf("%s: got %+v, %v, want %+v", v.text, n, err, v.want)
		}
	}
}

func TestTheElementPassesOnEveryNumberThatIsRenumbered(t *testing.T) {
	for _, line := range sampleLines(t, "../../sdk/js/src/regions.js") {
		fields := strings.Split(line, ",")
		shortest, _ := strconv.Atoi(fields[2])
		for length := 4; length < shortest; length++ {
			for start := 100; start < 1000; start++ {
				if old := fmt.Sprintf("+%s%d%s", fields[1], start, "234567890123"[:length-3]); Renumber(old) != old {
					t.Fatalf("the element refuses %s as too short; add it to formerLengths in internal/release/plans/browser.js", old)
				}
			}
		}
	}
}
