package phone

import (
	"errors"
	"slices"
	"strings"
)

var (
	errShortMobile = errors.New("is too short for a mobile in its country: a digit is missing, or it is from before a renumbering")
	errLongMobile  = errors.New("is too long for a mobile in its country: a digit is extra, or it is from before a renumbering")
)

// checkLength refuses a number that no phone can have. One in a range that the plans do not list
// passes if it has a mobile's length, because new ranges open faster than the plans are updated.
func checkLength(n Number, national string, main, own *plan) error {
	if !main.possibleLength(len(national)) || CheckPhone(n.E164) != nil {
		return errors.New("has an impossible length for its country calling code")
	}
	if n.Type != Unknown {
		return nil
	}
	if strings.HasPrefix(Identity(n.E164), "+5415") {
		// The 15 marks a mobile in a local call, and makes up the length of the missing digits.
		return errors.New("lacks the area code that comes before the 15 of a mobile in Argentina")
	}
	// Where mobiles have several lengths, the number may still be one digit off that of its own range.
	switch {
	case len(national) < slices.Min(own.mobileLengths), Describe(n.E164 + "0").IsMobile():
		return errShortMobile
	case !slices.Contains(own.mobileLengths, len(national)), Describe(n.E164[:len(n.E164)-1]).IsMobile():
		return errLongMobile
	case own.nationalPrefix == "0" && national[0] == '0':
		return errors.New("has a 0 after its country calling code, and is no known number without it")
	}
	return nil
}
