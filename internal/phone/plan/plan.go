// Package plan makes phone numbers canonical by the world's numbering plans. Linking it adds their
// load time to a function's start, so only the functions that read a phone from a request do.
package plan

import (
	"errors"
	"strings"

	"github.com/nyaruka/phonenumbers"

	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/phone/input"
)

var types = map[phonenumbers.PhoneNumberType]phone.Type{
	phonenumbers.MOBILE:               phone.Mobile,
	phonenumbers.FIXED_LINE:           phone.FixedLine,
	phonenumbers.FIXED_LINE_OR_MOBILE: phone.FixedOrMobile,
	phonenumbers.PREMIUM_RATE:         phone.Premium,
	phonenumbers.SHARED_COST:          phone.SharedCost,
	phonenumbers.TOLL_FREE:            phone.TollFree,
	phonenumbers.VOIP:                 phone.VoIP,
	phonenumbers.PERSONAL_NUMBER:      phone.Personal,
	phonenumbers.PAGER:                phone.Pager,
	phonenumbers.UAN:                  phone.UAN,
	phonenumbers.VOICEMAIL:            phone.Voicemail,
	phonenumbers.UNKNOWN:              phone.Unknown,
}

// Reader turns text into numbers. No error quotes its input.
type Reader struct{}

// International rewrites a number as people type it with a plus and its calling code. A national
// number is read as dialled in defaultRegion, if there is one. What cannot be rewritten comes back
// cleaned, for Parse to refuse.
func (Reader) International(text, defaultRegion string) string {
	text = input.CleanPhone(text)
	if !errors.Is(input.CheckPhone(text), input.ErrNoCountry) {
		return text
	}
	// The region goes first: in some, a 00 starts a longer international prefix, such as 0011.
	number, err := phonenumbers.Parse(text, defaultRegion)
	if rest, ok := strings.CutPrefix(text, "00"); ok && (err != nil || !phonenumbers.IsPossibleNumber(number)) {
		return "+" + rest
	}
	if err != nil {
		return text
	}
	return phonenumbers.Format(number, phonenumbers.E164)
}

// Parse makes a number that passes input.CheckPhone canonical. It asks for a possible number and
// not a valid one, because new ranges open faster than the plans are updated.
//
// With an error it still returns as much as it could tell about the number.
func (Reader) Parse(text string) (phone.Number, error) {
	// One pass drops one national prefix. Left with a second, +49 00900... would pass for a number
	// of unknown type, with a limit of its own.
	for next, passes := text, 0; passes < 4; passes++ {
		n, err := parseOnce(next)
		if err != nil || n.E164 == next {
			return n, err
		}
		next = n.E164
	}
	return phone.Number{E164: text, Type: phone.Unknown}, errors.New("has too many national prefixes")
}

func parseOnce(text string) (phone.Number, error) {
	n := phone.Number{E164: text, Type: phone.Unknown}
	if err := input.CheckPhone(text); err != nil {
		return n, err
	}
	// Mexico dropped the 1 before mobile numbers in 2019, and the plan now calls them too long.
	if rest, ok := strings.CutPrefix(text, "+521"); ok && len(rest) == 10 {
		text = "+52" + rest
	}
	number, err := phonenumbers.Parse(text, "")
	if err != nil {
		n.CallingCode = int(text[1] - '0')
		return n, errors.New("has a country calling code that is not assigned")
	}
	n.CallingCode = int(number.GetCountryCode())
	if n.Country = phonenumbers.GetRegionCodeForNumber(number); n.Country == "" {
		n.Country = phonenumbers.GetRegionCodeForCountryCode(n.CallingCode)
	}
	canonical := phonenumbers.Format(number, phonenumbers.E164)
	if phonenumbers.IsPossibleNumberWithReason(number) != phonenumbers.IS_POSSIBLE || input.CheckPhone(canonical) != nil {
		return n, errors.New("has an impossible length for its country calling code")
	}
	n.E164, n.Type = canonical, types[phonenumbers.GetNumberType(number)]
	if n.Country == phonenumbers.REGION_CODE_FOR_NON_GEO_ENTITY {
		n.Type = phone.NonGeographic
	}
	return n, nil
}
