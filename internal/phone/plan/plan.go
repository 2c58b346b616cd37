// Package plan reads phone numbers by the world's numbering plans. Linking it adds their load time
// to a function's start, so only the functions that read a phone from a request do.
package plan

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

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

// Reader is the phone.Reader.
type Reader struct{}

// Read implements phone.Reader.
func (Reader) Read(text string, o phone.ReadOptions) (phone.Number, error) {
	if o.AsTyped {
		if text = input.CleanPhone(text); errors.Is(input.CheckPhone(text), input.ErrNoCountry) {
			return readWithoutPlus(text, o)
		}
	}
	if err := input.CheckPhone(text); err != nil {
		return phone.Number{}, err
	}
	return canonical(text, o.ExtraMobiles)
}

// Describe implements phone.Reader.
func (Reader) Describe(e164 string) phone.Number {
	if number := split(e164); number != nil {
		return describe(e164, number)
	}
	return phone.Number{E164: e164, CallingCode: int(e164[1] - '0'), Type: phone.Unknown}
}

// split takes a plus and digits apart, and changes none of them. It is nil if the calling code is not assigned.
func split(e164 string) *phonenumbers.PhoneNumber {
	for end := 2; end <= 4 && end < len(e164); end++ {
		code, _ := strconv.ParseInt(e164[1:end], 10, 32) // Whatever is not digits gives 0, which is not assigned.
		national, err := strconv.ParseUint(e164[end:], 10, 64)
		if err != nil || e164[1] == '0' || len(phonenumbers.GetRegionCodesForCountryCode(int(code))) == 0 {
			continue
		}
		number := &phonenumbers.PhoneNumber{CountryCode: new(int32(code)), NationalNumber: &national}
		if zeros := len(e164[end:]) - len(strconv.FormatUint(national, 10)); zeros > 0 {
			number.ItalianLeadingZero, number.NumberOfLeadingZeros = new(true), new(int32(zeros)) //nolint:gosec // A few.
		}
		return number
	}
	return nil
}

func describe(e164 string, number *phonenumbers.PhoneNumber) phone.Number {
	n := phone.Number{E164: e164, CallingCode: int(number.GetCountryCode()), Type: types[phonenumbers.GetNumberType(number)]}
	n.Country = cmp.Or(phonenumbers.GetRegionCodeForNumber(number), phonenumbers.GetRegionCodeForCountryCode(n.CallingCode))
	if n.Country == phonenumbers.REGION_CODE_FOR_NON_GEO_ENTITY {
		n.Type = phone.NonGeographic
	}
	return n
}

// canonical reads a plus and digits: it drops a national prefix after the calling code, and follows a renumbering.
func canonical(text string, extra []phone.Range) (phone.Number, error) {
	// One pass drops one national prefix. Left with a second, +49 00900... would pass for a number
	// of unknown type, with a limit of its own.
	for range 4 {
		inRange := func(r phone.Range) bool { return r.Holds(text) }
		isExtra := slices.ContainsFunc(extra, inRange) || slices.ContainsFunc(newerMobiles, inRange)
		if !isExtra {
			text = phone.Renumber(text)
		}
		number := split(text)
		if number == nil {
			return phone.Number{}, errors.New("has a country calling code that is not assigned")
		}
		n := describe(text, number)
		if isExtra {
			n.Type = phone.Mobile
		}
		if n.IsMobile() && input.CheckPhone(text) == nil {
			return n, nil
		}
		if parsed, err := phonenumbers.Parse(text, ""); err == nil {
			if shorter := phonenumbers.Format(parsed, phonenumbers.E164); shorter != text {
				text = shorter
				continue
			}
		}
		if err := checkLength(n, number); err != nil {
			return phone.Number{}, err
		}
		return n, nil
	}
	return phone.Number{}, errors.New("has too many national prefixes")
}
