package phone

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A reading is one way in which digits without a plus could be meant.
type reading struct {
	international string
	// unmarked is a foreign calling code with nothing before it, which any national number may
	// look like by chance.
	unmarked bool
}

// readings lists the ways to read digits typed in a region, the likeliest first.
func readings(digits, region string) (all []reading) {
	rest, doubleZero := strings.CutPrefix(digits, "00")
	if doubleZero {
		all = append(all, reading{international: "+" + rest})
	}
	own := find(func(p *plan) bool { return p.region == region })
	if own == nil {
		// Without a region, a national number cannot be ruled out, so only 00 says what is meant.
		return all
	}
	for end := 1; end < min(len(digits), 10); end++ {
		if own.exitCode.matches(digits[:end]) {
			all = append(all, reading{international: "+" + digits[end:]})
		}
	}
	code := strconv.Itoa(own.callingCode)
	if !doubleZero {
		all = append(all, reading{international: "+" + code + digits})
	}
	return append(all, reading{"+" + digits, !strings.HasPrefix(digits, code)})
}

// readWithoutPlus takes the one reading that is a valid mobile. If none is, it takes the one that is
// any other listed number, and failing that the one that could be a new mobile. Two alike are refused.
func readWithoutPlus(digits string, o ReadOptions) (Number, error) {
	var found []Number
	var unmarked *Number
	var cause error
	for _, r := range readings(digits, o.Region) {
		n, err := canonical(r.international, o.ExtraMobiles)
		switch {
		case err != nil:
			cause = cmp.Or(cause, CheckPhone(r.international), err)
		case r.unmarked && n.IsMobile():
			unmarked = &n
		case !r.unmarked && !slices.ContainsFunc(found, func(f Number) bool { return Identity(f.E164) == Identity(n.E164) }):
			found = append(found, n)
		}
	}
	if len(found) > 0 {
		best := rank(slices.MinFunc(found, func(a, b Number) int { return cmp.Compare(rank(a), rank(b)) }))
		found = slices.DeleteFunc(found, func(n Number) bool { return rank(n) > best })
	}
	// An unmarked reading never outranks another: a national range that the plans lack would
	// otherwise send its texts abroad. It is no rival if its country may not be texted.
	if unmarked != nil && (len(found) == 0 || o.Policy.Check(*unmarked) == nil) {
		found = append(found, *unmarked)
	}
	switch len(found) {
	case 0:
		return Number{}, cmp.Or(cause, ErrNoCountry)
	case 1:
		return found[0], nil
	}
	return Number{}, twoReadings(found[0], found[1])
}

// MayBeNational reports whether digits are those of a mobile in some region, without its calling code.
func MayBeNational(digits string) bool {
	return find(func(p *plan) bool {
		return p.region != nonGeographic && Number{Type: p.typeOf(p.withoutPrefix(digits))}.IsMobile()
	}) != nil
}

func rank(n Number) int {
	switch {
	case n.IsMobile():
		return 0
	case n.Type != Unknown:
		return 1
	default:
		return 2
	}
}

func twoReadings(a, b Number) error {
	const fix = "write it with a plus and its country calling code"
	if a.Country == b.Country {
		return errors.New("is ambiguous: it could be either of two numbers; " + fix)
	}
	return fmt.Errorf("is ambiguous: it could be a number in %s or in %s; %s", a.Country, b.Country, fix)
}
