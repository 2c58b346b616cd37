package phone

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// Range is a set of mobiles that the plans do not know yet.
type Range struct {
	// digits is a plus, the digits that the numbers start with, and an X for each further digit.
	digits string
	// region is their country, or "" to leave that to the plans.
	region string
}

// ParseRange reads a range such as "+22087XXXXXXX", or with its country "CA:+1273XXXXXXX".
func ParseRange(s string) (Range, error) {
	r := Range{digits: strings.ToUpper(s)}
	region, digits, named := strings.Cut(r.digits, ":")
	if named {
		r.digits = digits
	}
	start := strings.TrimRight(r.digits, "X")
	first := start + strings.Repeat("0", len(r.digits)-len(start))
	if len(start) < len("+12") || CheckPhone(first) != nil {
		return Range{}, errors.New(`must be a string holding a plus, the range's first digits and an X for each further digit, 8 to 15 in all, ` +
			`such as "+22087XXXXXXX"; its country may come first, as in "CA:+1273XXXXXXX"`)
	}
	if !named {
		return r, nil
	}
	var err error
	if r.region, err = CheckRegion(region); err != nil {
		return Range{}, fmt.Errorf("has a country that %w", err)
	}
	if own := find(func(p *plan) bool { return p.region == r.region }); !strings.HasPrefix(start, international(own, "")) {
		return Range{}, fmt.Errorf("names %s, whose numbers start with +%d", r.region, own.callingCode)
	}
	return r, nil
}

func (r Range) holds(e164 string) bool {
	return len(e164) == len(r.digits) && strings.HasPrefix(e164, strings.TrimRight(r.digits, "X"))
}

// findRange reports whether any of the ranges holds a number, and gives the first country that those name.
func findRange(ranges []Range, e164 string) (region string, found bool) {
	for _, r := range ranges {
		if r.holds(e164) {
			region, found = cmp.Or(region, r.region), true
		}
	}
	return region, found
}
