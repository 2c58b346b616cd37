package message

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Warnings lists what is allowed in the options but is probably not meant, each with its setting's key.
func (o Options) Warnings() (warnings []string) {
	check := func(what, text string) {
		if r, found := costlyMark(text); found {
			warnings = append(warnings, fmt.Sprintf("%s has %q (%U), which is not in the SMS alphabet. Its texts will be billed as UCS-2, "+
				"at 70 characters a segment and not 160. Use a plain space, quote or hyphen.", what, r, r))
		}
		if digits := regexp.MustCompile(`\d{4,}`).FindString(text); digits != "" {
			warnings = append(warnings, fmt.Sprintf("%s has the digits %s, which a phone's autofill may take for the code.", what, digits))
		}
	}
	check("sms.brand", o.Brand)
	for _, key := range slices.Sorted(maps.Keys(o.Templates)) {
		check(fmt.Sprintf("sms.templates %q", key), o.Templates[key])
	}
	return warnings
}

// costlyMark finds a space, a punctuation mark or a symbol that alone makes a text UCS-2. A text with
// letters outside GSM-7 is UCS-2 whatever its punctuation.
func costlyMark(text string) (mark rune, found bool) {
	if strings.ContainsFunc(text, func(r rune) bool { return septets(r) == 0 && unicode.IsLetter(r) }) {
		return 0, false
	}
	for _, r := range text {
		if septets(r) == 0 {
			return r, true
		}
	}
	return 0, false
}
