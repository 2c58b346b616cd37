// Package phone reads phone numbers and codes, and says which numbers may be texted.
package phone

import (
	"strconv"
	"strings"
)

// Type is the kind of line that the numbering plan assigns a number to.
type Type string

// The types. Unknown is a number of a mobile's length in a range that the plan does not list.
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

// IsMobile reports whether the plans list the number as one that may be a mobile.
func (n Number) IsMobile() bool { return n.Type == Mobile || n.Type == FixedOrMobile }

// Mask shows the calling code and the last four digits. Where that would be nearly all of a short
// number, it shows fewer, so that two digits always stay hidden.
func (n Number) Mask() string {
	code := "+" + strconv.Itoa(n.CallingCode)
	national := strings.TrimPrefix(n.E164, code)
	shown := max(0, min(4, len(national)-2))
	return code + " ••• ••• " + national[len(national)-shown:]
}
