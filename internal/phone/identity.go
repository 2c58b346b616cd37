package phone

import (
	"slices"
	"strings"
)

// Identity gives one value for the numbers that reach the same phone: before and after a renumbering
// and, in Argentina, with and without the 9 that marks a mobile.
func Identity(e164 string) string {
	if rest, ok := strings.CutPrefix(e164, "+549"); ok {
		return "+54" + rest
	}
	// Gamcel's mobiles are listed both with and without an 89. Neither is known to be out of use, so
	// each is texted as it is given.
	if rest, ok := strings.CutPrefix(e164, "+220899"); ok && len(rest) == 6 {
		return "+2209" + rest
	}
	return Renumber(e164)
}

// Spellings lists the ways in which people write the start of an Identity: Argentina's mobiles also
// with a 9, Mexico's with the 1 that they had until 2019, and The Gambia's with and without their
// operator's two digits. The longest comes first.
func Spellings(prefix string) []string {
	for code, mobileMark := range map[string]string{"+54": "9", "+52": "1"} {
		if rest, ok := strings.CutPrefix(prefix, code); ok {
			return []string{code + mobileMark + rest, prefix}
		}
	}
	switch national, inGambia := strings.CutPrefix(prefix, "+220"); {
	case inGambia && national == "9":
		return []string{"+220899", "+22089", prefix}
	case inGambia && strings.HasPrefix(national, "9"):
		return []string{"+22089" + national, prefix}
	case inGambia && len(national) > 2 && gambia[national[:2]] != nil:
		return []string{prefix, "+220" + national[2:]}
	}
	return []string{prefix}
}

// gambia maps the two digits that Africell, QCell and Comium put before their mobiles in 2026 to
// the starts of those mobiles' former seven.
var gambia = map[string][]string{
	"87": {"2", "7", "40", "41", "45"},
	"83": {"3", "50", "51", "52", "53", "54", "556", "58", "59"},
	"86": {"6", "84", "85", "86", "87"},
}

// vietnam maps the start of each former ten-digit mobile to the start that replaced it in 2018.
var vietnam = map[string]string{
	"120": "70", "121": "79", "122": "77", "123": "83", "124": "84", "125": "85", "126": "76", "127": "81", "128": "78", "129": "82",
	"162": "32", "163": "33", "164": "34", "165": "35", "166": "36", "167": "37", "168": "38", "169": "39",
	"186": "56", "188": "58", "199": "59",
}

// Renumber gives today's form of a number that a country has changed one to one. Any other comes back as it is.
func Renumber(e164 string) string {
	national := func(code string, digits int) (string, bool) {
		n, ok := strings.CutPrefix(e164, code)
		return n, ok && len(n) == digits
	}
	// Mexico dropped the 1 before mobiles in 2019.
	if n, ok := national("+521", 10); ok {
		return "+52" + n
	}
	if n, ok := national("+84", 10); ok && vietnam[n[:3]] != "" {
		return "+84" + vietnam[n[:3]] + n[3:]
	}
	if n, ok := national("+220", 7); ok {
		for operator, starts := range gambia {
			if slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(n, start) }) {
				return "+220" + operator + n
			}
		}
	}
	// Benin put 01 before every number in 2024.
	if n, ok := national("+229", 8); ok && n[0] >= '2' {
		return "+22901" + n
	}
	// Gabon's older mobiles are listed both with and without their 0.
	if n, ok := national("+241", 7); ok && n[0] >= '2' && n[0] <= '7' {
		return "+2410" + n
	}
	// Brazil put a 9 before its mobiles' last eight digits, except those of radio services, which
	// started with 70 and 77 to 79. Eight that start with 9 are left too: they may as well be today's
	// number with a digit missing, and the rewritten one would then be a stranger's.
	if n, ok := national("+55", 10); ok && (n[2] == '6' || n[2] == '8' || n[2:4] >= "71" && n[2:4] <= "76") {
		return "+55" + n[:2] + "9" + n[2:]
	}
	return e164
}
