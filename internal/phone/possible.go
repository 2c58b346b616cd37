package phone

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

var (
	errShortMobile = errors.New("is too short for a mobile in its country: a digit is missing, or it is from before a renumbering")
	errLongMobile  = errors.New("is too long for a mobile in its country: a digit is extra, or it is from before a renumbering")
)

// checkPossible refuses a number that no phone can have. One in a range that the plans do not list
// passes if it could be a mobile's, because new ranges open faster than the plans are updated.
func checkPossible(n Number, national string, main, own *plan) error {
	if repeatsCallingCode(n.Type, main, national) {
		return errors.New("has its country calling code twice")
	}
	if !main.possibleLength(len(national)) || CheckPhone(n.E164) != nil {
		return errors.New("has an impossible length for its country calling code: digits are missing or extra, or it is from before a renumbering")
	}
	if n.Type != Unknown {
		return nil
	}
	if n.CallingCode == 1 {
		return checkNorthAmerican(national)
	}
	if strings.HasPrefix(Identity(n.E164), "+5415") {
		// The 15 marks a mobile in a local call, and makes up the length of the missing digits.
		return errors.New("lacks the area code that comes before the 15 of a mobile in Argentina")
	}
	// Where mobiles have several lengths, the number may still be one digit off that of its own range.
	switch {
	case n.Country == "GM" && len(national) == 7:
		// The plans still allow that length, but every new range has nine digits.
		return errShortMobile
	case len(national) < slices.Min(own.mobileLengths), Describe(n.E164 + "0").IsMobile():
		return errShortMobile
	case !slices.Contains(own.mobileLengths, len(national)), Describe(n.E164[:len(n.E164)-1]).IsMobile():
		return errLongMobile
	case own.nationalPrefix == "0" && national[0] == '0':
		return errors.New("has a 0 after its country calling code, and is no known number without it")
	}
	return nil
}

// repeatsCallingCode finds a calling code that was typed, or filled in, after the one that a form gave.
func repeatsCallingCode(listedAs Type, main *plan, national string) bool {
	rest, repeats := strings.CutPrefix(national, strconv.Itoa(main.callingCode))
	if !repeats {
		return false
	}
	once := Describe(Renumber(international(main, main.withoutPrefix(rest))))
	switch listedAs {
	case FixedLine:
		// A few plans, such as Germany's, allow fixed lines so long that a whole mobile fits after the area code.
		return once.IsMobile() && len(rest) >= 8
	case Unknown:
		// Myanmar's mobiles may start with its calling code, so a new range could pass for a fixed line after it.
		return once.IsMobile() || once.Type == FixedLine && main.region != "MM" || repeatsCallingCode(Unknown, main, rest)
	}
	return false
}

// checkNorthAmerican applies the rules that hold for every area code, also one that is yet to open.
func checkNorthAmerican(national string) error {
	switch area, exchange := national[:3], national[3:6]; {
	case area == "555":
		// It is fictional, and samples use it with any digits.
	case area[0] < '2':
		return errors.New("has an area code that starts with 0 or 1, which none in North America does")
	case area[1:] == "11", area[1] == '9':
		return errors.New("has an area code that ends in 11 or has a 9 in the middle, which none in North America does")
	case exchange[0] < '2':
		return errors.New("has a 0 or 1 after its area code, which no number in North America has")
	}
	return nil
}
