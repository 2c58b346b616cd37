package message

import (
	"strings"
	"testing"
)

// expect fails unless err names cause. An empty cause expects no error.
func expect(t *testing.T, err error, cause string) {
	t.Helper()
	if (err == nil) != (cause == "") || err != nil && !strings.Contains(err.Error(), cause) {
		t.Errorf("got %v, want %q", err, cause)
	}
}

func TestSingleValues(t *testing.T) {
	for _, c := range []struct {
		name         string
		check        func(string) error
		value, cause string
	}{
		{"no brand", CheckBrand, "", ""},
		{"a brand's length is in characters", CheckBrand, strings.Repeat("銀", 32), ""},
		{"a brand with a joiner and a direction mark", CheckBrand, "دیجی\u200cکالا\u200f", ""},
		{"a long brand", CheckBrand, strings.Repeat("a", 33), "limit is 32"},
		{"a padded brand", CheckBrand, "Acme ", "white space"},
		{"a brand on two lines", CheckBrand, "A\nB", "U+000A"},
		{"a brand with a line separator", CheckBrand, "A\u2028B", "U+2028"},
		{"a brand that reverses what follows", CheckBrand, "A\u202e", "U+202E"},
		{"a brand in Latin-1", CheckBrand, "Caf\xe9", "UTF-8"},
		{"no domain", CheckDomain, "", ""},
		{"a punycode domain", CheckDomain, "id.xn--bcher-kva.example", ""},
		{"a URL", CheckDomain, "https://example.com", "no scheme"},
		{"a domain in upper case", CheckDomain, "eXample.com", "lower-case"},
		{"a trailing dot", CheckDomain, "example.com.", "1 to 63"},
		{"a leading hyphen", CheckDomain, "-a.com", "hyphen"},
		{"a long label", CheckDomain, strings.Repeat("a", 64), "1 to 63"},
		{"a long domain", CheckDomain, strings.Repeat("a.", 127) + "a", "253"},
		{"no hash", CheckAppHash, "", ""},
		{"a hash", CheckAppHash, "FA+9qCX9V/u", ""},
		{"a short hash", CheckAppHash, "FA+9qCX9VS", "11 characters"},
		{"a hash whose plus became a space", CheckAppHash, "FA 9qCX9VSu", "11 characters"},
	} {
		t.Run(c.name, func(t *testing.T) { expect(t, c.check(c.value), c.cause) })
	}
}

func TestCombinations(t *testing.T) {
	const hash = "FA+9qCX9VSu"
	override := func(text string, n int) map[string]string {
		return map[string]string{"de": "{code}" + strings.Repeat(text, n)}
	}
	longDomain := strings.Repeat("a", 40) + ".com"
	for _, c := range []struct {
		name    string
		options Options
		cause   string
	}{
		{"no options", Options{}, ""},
		{"a long domain with a GSM brand", Options{Brand: "Bank", WebOTPDomain: longDomain, AndroidAppHash: hash}, ""},
		{"a long domain with a UCS-2 brand", Options{Brand: "Банк", WebOTPDomain: longDomain, AndroidAppHash: hash}, "140 bytes"},
		{"an override of exactly 140 bytes", Options{AndroidAppHash: hash, Templates: override("a", 122)}, ""},
		{"an override of 141 bytes", Options{AndroidAppHash: hash, Templates: override("a", 123)}, `"de" with its autofill`},
		{"an override of two segments", Options{AndroidAppHash: hash, Templates: override("я", 53)}, "140 bytes"},
		{"an override that a longer lifetime would overflow", Options{AndroidAppHash: hash, Templates: override(" {minutes}", 31)}, "140 bytes"},
		{"a long override without a hash", Options{Templates: override("a", 300)}, ""},
		{"a brand placeholder with a brand", Options{Brand: "Bank", Templates: override("{brand}", 1)}, ""},
		{"a brand placeholder without one", Options{Templates: override("{brand}", 1)}, "no brand is set"},
	} {
		t.Run(c.name, func(t *testing.T) { expect(t, c.options.Check(), c.cause) })
	}
}
