package message

import (
	"strings"
	"testing"
)

func TestWarnings(t *testing.T) {
	template := func(text string) Options { return Options{Templates: map[string]string{"en": text}} }
	for name, c := range map[string]struct {
		options Options
		want    string
	}{
		"a no-break space":     {Options{Brand: "Acme\u00a0Pay"}, `sms.brand has '\u00a0' (U+00A0)`},
		"a curly apostrophe":   {template("Here’s your code: {code}"), `sms.templates "en" has '’' (U+2019)`},
		"a year in the brand":  {Options{Brand: "Expo 2027"}, "the digits 2027"},
		"a number in the text": {template("{code}. Help: 0800123456"), "the digits 0800123456"},
		"plain":                {Options{Brand: "7-Eleven €", Templates: map[string]string{"*": "{code} für 10 min"}}, ""},
		"UCS-2 in any case":    {template("Ваш код — {code}"), ""},
	} {
		if got := strings.Join(c.options.Warnings(), "\n"); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got %q", name, got)
		}
	}
}
