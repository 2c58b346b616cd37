package phone

import (
	"regexp"
	"strings"
	"testing"
	"unicode"
)

func TestEveryScriptsDigitsKeepTheirValue(t *testing.T) {
	var all strings.Builder
	for r := range rune(unicode.MaxRune) {
		if unicode.IsDigit(r) {
			all.WriteRune(r)
		}
	}
	if got := CleanCode(all.String()); len(got) < 600 || strings.ReplaceAll(got, "0123456789", "") != "" {
		t.Errorf("got %s", got)
	}
}

func FuzzChecks(f *testing.F) {
	for _, seed := range []string{"+15551234567", "+0123456789", "012345", "012345\n", "١٢٣ ٤٥٦", "＋44 (0)7400-123456", "+", "\xff"} {
		f.Add(seed)
	}
	phone, code := regexp.MustCompile(`^\+[1-9][0-9]{7,14}$`), regexp.MustCompile(`^[0-9]{6}$`)
	f.Fuzz(func(t *testing.T, s string) {
		if (CheckPhone(s) == nil) != phone.MatchString(s) || (CheckCode(s) == nil) != code.MatchString(s) {
			t.Errorf("%q: %v, %v", s, CheckPhone(s), CheckCode(s))
		}
		if clean := CleanPhone(s); CleanPhone(clean) != clean || phone.MatchString(s) && clean != s {
			t.Errorf("%q is cleaned to %q", s, clean)
		}
	})
}
