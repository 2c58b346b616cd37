package message

import (
	"slices"
	"strings"
)

// TemplateLanguage picks one of a WhatsApp template's languages, which are Meta's codes, such as pt_BR. It
// takes the user's language, else the country's, else English, else the first. Among a language's variants,
// the one for the country wins.
func TemplateLanguage(available []string, language, country string) string {
	for _, wanted := range []string{language, fromCountry(country), english} {
		same := slices.DeleteFunc(slices.Clone(available), func(code string) bool { return fromLocale(code) != wanted })
		if len(same) == 0 && strings.HasPrefix(wanted, "pt-") {
			// Readers of either Portuguese read the other.
			same = slices.DeleteFunc(slices.Clone(available), func(code string) bool { return !strings.HasPrefix(code, "pt_") })
		}
		if len(same) > 0 {
			return same[max(0, slices.IndexFunc(same, func(code string) bool { return strings.HasSuffix(code, "_"+country) }))]
		}
	}
	if len(available) == 0 {
		return ""
	}
	return available[0]
}
