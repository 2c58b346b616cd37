package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nyaruka/phonenumbers"

	"github.com/phone-otp/phone-otp/internal/phone"
)

// browserTable is the source of the element's list of countries.
func browserTable() string {
	var lines []string
	for _, code := range slices.Sorted(maps.Keys(phonenumbers.GetSupportedCallingCodes())) {
		fewest := shortest(code)
		for _, region := range phonenumbers.GetRegionCodesForCountryCode(code) {
			example := phonenumbers.GetExampleNumberForType(region, phonenumbers.MOBILE)
			if example == nil {
				continue
			}
			national := phonenumbers.Format(example, phonenumbers.NATIONAL)
			_, international, _ := strings.Cut(strings.ReplaceAll(phonenumbers.Format(example, phonenumbers.INTERNATIONAL), "-", " "), " ")
			// The library writes Argentina's example wrongly, so each is checked by reading it back.
			if read, err := phonenumbers.Parse(national, region); err != nil || read.GetNationalNumber() != example.GetNationalNumber() {
				national = international
			}
			line := fmt.Sprintf("%s,%d,%d,%s", region, code, fewest, national)
			if international != strings.TrimPrefix(national, "0") {
				line += "," + international
			}
			lines = append(lines, line)
		}
	}
	return header +
		"// Each line is a Region of phones.js. The last field is left out where it is the one before, less a leading 0.\n" +
		"export default `" + strings.Join(lines, "\n") + "`;\n"
}

// shortest is the fewest digits after a calling code that a mobile has, today or before a renumbering that
// the server follows.
func shortest(code int) int {
	fewest := 15
	for _, region := range allPlans() {
		if lengths := mobileLengths(region); int(region.GetCountryCode()) == code && lengths[0] > 0 {
			fewest = min(fewest, int(slices.Min(lengths)))
		}
	}
	for length := 4; length < fewest; length++ {
		for start := 100; start < 1000; start++ {
			if old := fmt.Sprintf("+%d%d%s", code, start, "234567890123"[:length-3]); phone.Renumber(old) != old {
				return length
			}
		}
	}
	return fewest
}
