package message

import "strings"

// Spoken is the sentence that gives a code in a call. Commas part the digits, so that a voice reads them
// one by one. language is a tag of the catalogue.
func Spoken(language, code string) string {
	return strings.Replace(catalogue()[language].long, "{code}", strings.Join(strings.Split(code, ""), ", "), 1)
}
