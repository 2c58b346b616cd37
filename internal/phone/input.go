package phone

import (
	"errors"
	"strings"
	"unicode"
)

// Input is checked strictly, or first cleaned as people type and paste it. No error quotes it.

// ErrNoCountry is a phone number that does not say which country it is in.
var ErrNoCountry = errors.New("is missing the plus and country calling code, so its country is ambiguous")

// CheckPhone accepts a plus and 8 to 15 ASCII digits, the first not 0.
func CheckPhone(s string) error {
	digits, plus := strings.CutPrefix(s, "+")
	if err := checkDigits(digits); err != nil {
		return err
	}
	switch {
	case !plus:
		return ErrNoCountry
	case digits[0] == '0':
		return errors.New("has a 0 after the plus, and no country calling code starts with 0")
	case len(digits) < 8:
		return errors.New("is too short: it needs 8 to 15 digits")
	case len(digits) > 15:
		return errors.New("is too long: it needs 8 to 15 digits")
	}
	return nil
}

// CheckCode accepts exactly six ASCII digits.
func CheckCode(s string) error {
	if err := checkDigits(s); err != nil {
		return err
	}
	if len(s) != 6 {
		return errors.New("must be exactly six digits")
	}
	return nil
}

func checkDigits(s string) error {
	if s == "" {
		return errors.New("has no digits")
	}
	for _, r := range s {
		switch {
		case '0' <= r && r <= '9':
		case unicode.IsDigit(r):
			return errors.New("has digits of another script; use 0 to 9")
		case r == '\n' || r == '\r':
			return errors.New("has a newline")
		case unicode.IsSpace(r):
			return errors.New("has a space")
		case isDash(r):
			return errors.New("has a dash")
		case unicode.Is(unicode.Cf, r):
			return errors.New("has an invisible character, such as a direction mark")
		case unicode.IsLetter(r):
			return errors.New("has letters")
		default:
			return errors.New("has punctuation or a symbol")
		}
	}
	return nil
}

// CleanCode drops spaces, dashes and invisible marks, and writes digits of any script in ASCII.
// It keeps anything else, for a Check to name.
func CleanCode(s string) string { return strings.Map(clean, s) }

// CleanPhone is CleanCode that also drops brackets, dots and slashes. It leaves a national prefix,
// as in +44 (0)7400, to the numbering plan: in some countries that 0 is part of the number.
func CleanPhone(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '＋':
			return '+'
		case strings.ContainsRune("().（）/", r):
			return -1
		}
		return clean(r)
	}, s)
}

func clean(r rune) rune {
	switch {
	case unicode.IsSpace(r) || isDash(r) || unicode.Is(unicode.Cf, r):
		return -1
	case unicode.IsDigit(r):
		// Unicode encodes digits in whole runs of 0 to 9, sometimes several runs back to back.
		start := r
		for unicode.IsDigit(start - 1) {
			start--
		}
		return '0' + (r-start)%10
	}
	return r
}

// isDash includes the minus sign, and the long vowel mark that Japanese keyboards give for a hyphen.
func isDash(r rune) bool { return unicode.Is(unicode.Dash, r) || r == 'ー' }
