package phone

// ReadOptions say how a phone is to be read.
type ReadOptions struct {
	// AsTyped takes the text as a person writes it. Without it, the text must be a plus and digits.
	AsTyped bool
	// Region is where that person is, or "" if that is not known.
	Region string
	// Policy settles a number that reads both as a national one and as that of a country which may not be texted.
	Policy Policy
	// ExtraMobiles holds ranges that the plans do not know yet.
	ExtraMobiles []Range
}

// Range is a plus, the digits that its numbers start with, and an X for each further digit.
type Range string

// Holds reports whether a number is in the range.
func (r Range) Holds(e164 string) bool {
	if len(e164) != len(r) {
		return false
	}
	for i := range len(r) {
		if r[i] != 'X' && r[i] != e164[i] {
			return false
		}
	}
	return true
}
