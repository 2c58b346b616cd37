package phone

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// ErrNotAllowed is a number that the Policy does not let us text.
var ErrNotAllowed = errors.New("destination not allowed")

// Policy says which numbers may be texted.
type Policy struct {
	// Countries holds ISO regions. Nil allows all.
	Countries    []string
	BlockedTypes []Type
}

// sharedRanges lists the territories whose mobiles are in another region's ranges, with the start of
// those numbers. Nothing tells them apart, so they count as that other region.
var sharedRanges = map[string]string{
	"AX": "+358", "BL": "+590", "CC": "+61", "CX": "+61", "EH": "+212", "IM": "+447924", "MF": "+590", "SJ": "+47", "VA": "+39",
}

// Check returns an error that wraps ErrNotAllowed if n may not be texted.
func (p Policy) Check(n Number) error {
	if !p.allowsCountry(n) {
		return fmt.Errorf("%w: country is not in sms.allowed_countries", ErrNotAllowed)
	}
	if slices.Contains(p.BlockedTypes, n.Type) {
		return fmt.Errorf("%w: %s is in sms.blocked_number_types", ErrNotAllowed, n.Type)
	}
	return nil
}

func (p Policy) allowsCountry(n Number) bool {
	return p.Countries == nil || slices.ContainsFunc(p.Countries, func(region string) bool {
		start, shares := sharedRanges[region]
		return region == n.Country || shares && strings.HasPrefix(n.E164, start) && (n.Type == Mobile || n.Type == Unknown)
	})
}
