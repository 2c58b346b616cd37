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
