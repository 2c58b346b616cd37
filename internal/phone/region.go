package phone

import (
	"errors"
	"slices"
	"strings"
)

// Regions lists every region with a numbering plan, in order.
func Regions() (regions []string) {
	for i := range plans {
		if region := plans[i].region; region != nonGeographic {
			regions = append(regions, region)
		}
	}
	slices.Sort(regions)
	return regions
}

// CheckRegion gives an ISO region in capitals, or an error that says what is wrong with it.
func CheckRegion(s string) (string, error) {
	s = strings.ToUpper(strings.TrimSpace(s))
	switch {
	case s == "UK":
		return "", errors.New("is UK, whose ISO region is GB")
	case s == nonGeographic || find(func(p *plan) bool { return p.region == s }) == nil:
		return "", errors.New(`must be a two-letter ISO region, such as "US", and not a calling code or a name`)
	}
	return s, nil
}

// Example is the plans' example of a mobile in one of Regions, in E.164.
func Example(region string) string {
	p := find(func(p *plan) bool { return p.region == region })
	return international(p, p.example)
}
