package plan

import (
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/nyaruka/phonenumbers"

	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/phone/input"
)

var (
	errShortMobile = errors.New("is too short for a mobile in its country: a digit is missing, or it is from before a renumbering")
	errLongMobile  = errors.New("is too long for a mobile in its country: a digit is extra, or it is from before a renumbering")
)

// byRegion holds each region's plan. The library has already loaded them.
var byRegion = sync.OnceValue(func() map[string]*phonenumbers.PhoneMetadata {
	collection, _ := phonenumbers.MetadataCollection() // The library would have failed at start-up.
	plans := map[string]*phonenumbers.PhoneMetadata{}
	for _, plan := range collection.GetMetadata() {
		plans[plan.GetId()] = plan
	}
	return plans
})

// MobileLengths lists how many digits a mobile may have after its calling code.
func MobileLengths(plan *phonenumbers.PhoneMetadata) []int32 {
	if lengths := plan.GetMobile().GetPossibleLength(); len(lengths) > 0 {
		return lengths
	}
	// The plans leave out a mobile's lengths where they are those of any number.
	return plan.GetGeneralDesc().GetPossibleLength()
}

// checkLength refuses a number that no phone can have. One in a range that the plans do not list
// passes if it has a mobile's length, because new ranges open faster than the plans are updated.
func checkLength(n phone.Number, number *phonenumbers.PhoneNumber) error {
	if phonenumbers.IsPossibleNumberWithReason(number) != phonenumbers.IS_POSSIBLE || input.CheckPhone(n.E164) != nil {
		return errors.New("has an impossible length for its country calling code")
	}
	if n.Type != phone.Unknown {
		return nil
	}
	if strings.HasPrefix(phone.Identity(n.E164), "+5415") {
		// The 15 marks a mobile in a local call, and makes up the length of the missing digits.
		return errors.New("lacks the area code that comes before the 15 of a mobile in Argentina")
	}
	plan := byRegion()[n.Country]
	lengths := MobileLengths(plan)
	length := int32(len(phonenumbers.GetNationalSignificantNumber(number))) //nolint:gosec // At most 15.
	// Where mobiles have several lengths, the number may still be one digit off that of its own range.
	switch {
	case length < slices.Min(lengths), Reader{}.Describe(n.E164 + "0").IsMobile():
		return errShortMobile
	case !slices.Contains(lengths, length), Reader{}.Describe(n.E164[:len(n.E164)-1]).IsMobile():
		return errLongMobile
	case plan.GetNationalPrefix() == "0" && number.GetItalianLeadingZero():
		return errors.New("has a 0 after its country calling code, and is no known number without it")
	}
	return nil
}
