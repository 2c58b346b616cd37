package phone

import (
	"cmp"
	"errors"
	"strconv"
)

// Read gives the canonical number, or an error that names the cause and does not quote the text.
func Read(text string, o ReadOptions) (Number, error) {
	if o.AsTyped {
		if text = CleanPhone(text); errors.Is(CheckPhone(text), ErrNoCountry) {
			return readWithoutPlus(text, o)
		}
	}
	if err := CheckPhone(text); err != nil {
		return Number{}, err
	}
	return canonical(text, o.ExtraMobiles)
}

// Describe says what it can of a plus and digits, without judging or rewriting them.
func Describe(e164 string) Number {
	if main, national := split(e164); main != nil {
		n, _ := describe(main, national)
		return n
	}
	return Number{E164: e164, CallingCode: int(e164[1] - '0'), Type: Unknown}
}

// split takes a plus and digits apart, and changes none of them. It gives the plan of the calling
// code's main region, or nil if the code is not assigned.
func split(e164 string) (main *plan, national string) {
	for end := 2; end <= 4 && end < len(e164) && e164[1] != '0'; end++ {
		code, _ := strconv.Atoi(e164[1:end]) // Whatever is not digits gives 0, which is not assigned.
		if main = find(func(p *plan) bool { return p.callingCode == code }); main != nil {
			return main, e164[end:]
		}
	}
	return nil, ""
}

// nonGeographic is the region of a calling code that belongs to no country.
const nonGeographic = "001"

// describe also gives the plan of the number's region. One that no region claims counts as the main one's.
func describe(main *plan, national string) (Number, *plan) {
	own := main.owner(national)
	n := Number{E164: international(main, national), CallingCode: main.callingCode, Country: own.region, Type: own.typeOf(national)}
	if n.Country == nonGeographic {
		n.Type = NonGeographic
	}
	return n, own
}

func international(p *plan, national string) string {
	return "+" + strconv.Itoa(p.callingCode) + national
}

// canonical reads a plus and digits: it drops a national prefix after the calling code, and follows a renumbering.
func canonical(text string, extra []Range) (Number, error) {
	// One pass drops one national prefix. Left with a second, +49 00900... would pass for a number
	// of unknown type, with a limit of its own.
	for range 4 {
		extraRegion, isExtra := findRange(extra, text)
		if !isExtra {
			text = Renumber(text)
		}
		main, national := split(text)
		if main == nil {
			return Number{}, errors.New("has a country calling code that is not assigned")
		}
		n, own := describe(main, national)
		if isExtra {
			n.Type, n.Country = Mobile, cmp.Or(extraRegion, n.Country)
		}
		if n.IsMobile() && CheckPhone(text) == nil {
			return n, nil
		}
		if rest := main.withoutPrefix(national); rest != national {
			text = international(main, rest)
			continue
		}
		if err := checkPossible(n, national, main, own); err != nil {
			return Number{}, err
		}
		return n, nil
	}
	return Number{}, errors.New("has too many national prefixes")
}
