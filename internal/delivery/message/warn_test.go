package message

import (
	"strings"
	"testing"
)

func TestWarnings(t *testing.T) {
	template := func(text string) Options { return Options{Templates: map[string]string{"en": text}} }
	ownLine := map[string]string{"*": "{code}\n\n@a.example #{code}"}
	for name, c := range map[string]struct {
		options Options
		want    string
	}{
		"a no-break space":     {Options{Brand: "Acme\u00a0Pay"}, `sms.brand has '\u00a0' (U+00A0)`},
		"a curly apostrophe":   {template("Here’s your code: {code}"), `sms.templates "en" has '’' (U+2019)`},
		"a year in the brand":  {Options{Brand: "Expo 2027"}, "the digits 2027"},
		"a number in the text": {template("{code}. Help: 0800123456"), "the digits 0800123456"},
		"a literal line break": {template(`{code}\nThanks`), `has \n, which is texted as it stands`},
		"a literal CRLF":       {template(`{code}\r\nThanks`), `has \r\n,`},
		"one in the brand":     {Options{Brand: `Acme\n`}, `sms.brand has \n`},
		"a literal escape":     {template(`C\u00f3digo {code}`), `has \u00f3, an escape`},
		"JavaScript's":         {template("Code: ${code}"), "has ${code}, whose first character"},
		"Ruby's":               {template("#{brand}: {code}"), "has #{brand},"},
		"printf's":             {template("{code}, for %d min"), "has %d, which is not filled in"},
		"the shell's":          {template("$BRAND: {code}"), "has $BRAND,"},
		"Cognito's":            {template("{code} ####"), "has ####,"},
		"HTML":                 {template("{code}<br/>Thanks"), "has <br/>, but a text is not HTML"},
		"an entity":            {Options{Brand: "B&amp;Q"}, "has &amp;,"},
		"URL-encoded":          {template("{code}%0AThanks"), "has %0A,"},
		"garbled":              {template("CÃ³digo {code}"), "wrong encoding"},
		"digits at the code":   {template("{code}{minutes} min"), "runs other digits"},
		"braces in the brand":  {Options{Brand: "{brand}"}, "only in sms.templates"},
		"two origin lines":     {Options{WebOTPDomain: "a.example", Templates: ownLine}, "sms.webotp_domain adds another"},
		"a hash after its own": {Options{AndroidAppHash: "FA+9qCX9VSu", Templates: ownLine}, "browsers ignore it"},
		"its own, not last":    {template("{code}\n@a.example #{code}\n"), "browsers ignore it"},
		"two hashes":           {Options{AndroidAppHash: "FA+9qCX9VSu", Templates: map[string]string{"*": "{code} FA+9qCX9VSu"}}, "adds it again"},
		"its own line alone":   {Options{Templates: ownLine}, ""},
		"ordinary signs":       {template("<#> [{brand}] G-{code}\nR&D; 5% off $5, 10%de remise. help@a.example"), ""},
		"plain":                {Options{Brand: "7-Eleven €", Templates: map[string]string{"*": "{code} für 10 min"}}, ""},
		"UCS-2 in any case":    {template("Ваш код — {code}"), ""},
	} {
		if got := strings.Join(c.options.Warnings(), "\n"); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got %q", name, got)
		}
	}
}
