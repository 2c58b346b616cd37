package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nyaruka/phonenumbers"

	"github.com/phone-otp/phone-otp/internal/phone"
)

// serverTable is the source of package phone's table: a line for each plan, in the order that it needs.
func serverTable() string {
	var lines []string
	for _, code := range slices.Sorted(maps.Keys(phonenumbers.GetSupportedCallingCodes())) {
		for _, region := range phonenumbers.GetRegionCodesForCountryCode(code) {
			i := slices.IndexFunc(allPlans(), func(p *phonenumbers.PhoneMetadata) bool {
				return p.GetId() == region && int(p.GetCountryCode()) == code
			})
			lines = append(lines, planLine(allPlans()[i]))
		}
	}
	return header + "\npackage phone\n\nvar plans = []plan{\n" + strings.Join(lines, "") + "}\n"
}

func planLine(p *phonenumbers.PhoneMetadata) string {
	return fmt.Sprintf("\t{%q, %d, %#q, %#q, %q, %#q, %q, %s, %s, %s, []lineType{%s}},\n",
		p.GetId(), p.GetCountryCode(), p.GetLeadingDigits(), p.GetInternationalPrefix(),
		p.GetNationalPrefix(), p.GetNationalPrefixForParsing(), p.GetNationalPrefixTransformRule(),
		numbers(p.GetGeneralDesc()), ints(p.GetGeneralDesc().GetPossibleLengthLocalOnly()), ints(mobileLengths(p)), lineTypes(p))
}

func lineTypes(p *phonenumbers.PhoneMetadata) string {
	fixed, mobile := phone.FixedLine, p.GetMobile()
	if p.GetSameMobileAndFixedLinePattern() {
		fixed, mobile = phone.FixedOrMobile, nil
	}
	var all []string
	for _, t := range []struct {
		name phone.Type
		desc *phonenumbers.PhoneNumberDesc
	}{
		{phone.Premium, p.GetPremiumRate()}, {phone.TollFree, p.GetTollFree()}, {phone.SharedCost, p.GetSharedCost()},
		{phone.VoIP, p.GetVoip()}, {phone.Personal, p.GetPersonalNumber()}, {phone.Pager, p.GetPager()},
		{phone.UAN, p.GetUan()}, {phone.Voicemail, p.GetVoicemail()}, {fixed, p.GetFixedLine()}, {phone.Mobile, mobile},
	} {
		// The library writes NA for a type that the region lacks.
		if pattern := t.desc.GetNationalNumberPattern(); pattern != "" && pattern != "NA" {
			all = append(all, fmt.Sprintf("{%q, %s}", t.name, numbers(t.desc)))
		}
	}
	return strings.Join(all, ", ")
}

func numbers(desc *phonenumbers.PhoneNumberDesc) string {
	return fmt.Sprintf("numbers{%#q, %s}", desc.GetNationalNumberPattern(), ints(desc.GetPossibleLength()))
}

func ints(values []int32) string {
	if len(values) == 0 {
		return "nil"
	}
	return strings.Replace(fmt.Sprintf("%#v", values), "int32", "int", 1)
}
