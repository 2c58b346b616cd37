// Package phone holds what can be said about a phone number without the numbering plans, which are
// slow to load and live in package plan.
package phone

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Type is the kind of line that the numbering plan assigns a number to.
type Type string

// The types. Unknown is a number of a possible length in a range that the plan does not list.
const (
	Mobile        Type = "mobile"
	FixedLine     Type = "fixed_line"
	FixedOrMobile Type = "fixed_or_mobile"
	Premium       Type = "premium"
	SharedCost    Type = "shared_cost"
	TollFree      Type = "toll_free"
	NonGeographic Type = "non_geographic"
	VoIP          Type = "voip"
	Personal      Type = "personal"
	Pager         Type = "pager"
	UAN           Type = "uan"
	Voicemail     Type = "voicemail"
	Unknown       Type = "unknown"
)

// Types lists every type.
func Types() []Type {
	return []Type{
		Mobile, FixedLine, FixedOrMobile, Premium, SharedCost, TollFree, NonGeographic, VoIP, Personal, Pager, UAN, Voicemail, Unknown,
	}
}

// Number is a phone number in canonical form. The JSON names are part of the storage format.
type Number struct {
	E164        string `json:"e164"`
	CallingCode int    `json:"cc"`
	// Country is an ISO region, or "001" for a calling code that belongs to none.
	Country string `json:"in"`
	Type    Type   `json:"type"`
}

// Mask shows the calling code and the last four digits. Where that would be nearly all of a short
// number, it shows fewer, so that two digits always stay hidden.
func (n Number) Mask() string {
	code := "+" + strconv.Itoa(n.CallingCode)
	national := strings.TrimPrefix(n.E164, code)
	shown := max(0, min(4, len(national)-2))
	return code + " ••• ••• " + national[len(national)-shown:]
}

// Identity gives one value for the canonical numbers that reach the same phone. In Argentina a
// mobile takes texts both with and without the 9 that marks it.
func Identity(e164 string) string {
	if rest, ok := strings.CutPrefix(e164, "+549"); ok {
		return "+54" + rest
	}
	return e164
}

// Spellings lists the ways in which people write the start of an Identity: Argentina's mobiles also
// with a 9, and Mexico's with the 1 that they had until 2019. The longest comes first.
func Spellings(prefix string) []string {
	for code, mobileMark := range map[string]string{"+54": "9", "+52": "1"} {
		if rest, ok := strings.CutPrefix(prefix, code); ok {
			return []string{code + mobileMark + rest, prefix}
		}
	}
	return []string{prefix}
}

// ErrNotAllowed is a number that the Policy does not let us text.
var ErrNotAllowed = errors.New("destination not allowed")

// Policy says which numbers may be texted.
type Policy struct {
	// Countries holds ISO regions. Nil allows all.
	Countries    []string
	BlockedTypes []Type
}

// Check returns an error that wraps ErrNotAllowed if n may not be texted.
func (p Policy) Check(n Number) error {
	if p.Countries != nil && !slices.Contains(p.Countries, n.Country) {
		return fmt.Errorf("%w: country is not in sms.allowed_countries", ErrNotAllowed)
	}
	if slices.Contains(p.BlockedTypes, n.Type) {
		return fmt.Errorf("%w: %s is in sms.blocked_number_types", ErrNotAllowed, n.Type)
	}
	return nil
}
