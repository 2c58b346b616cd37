package message

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"
)

const (
	code    = "012345"
	brand   = "Acme Banking" // 12 characters
	domain  = "example.com"  // 11 characters
	appHash = "FA+9qCX9VSu"
)

func TestCompose(t *testing.T) {
	const ten = 10 * time.Minute
	var plain Options
	web := Options{Brand: brand, WebOTPDomain: domain}
	for _, c := range []struct {
		name     string
		options  Options
		language string
		lifetime time.Duration
		want     string
	}{
		{"an unknown language gets English", plain, "<b>", ten, "Your verification code is 012345. Valid for 10 min. Do not share it."},
		{"minutes round down", plain, "en", 119 * time.Second, "Your verification code is 012345. Valid for 1 min. Do not share it."},
		{"under a minute goes unsaid", plain, "en", 59 * time.Second, "Your verification code is 012345. Do not share it."},
		{"a language has its own full stop", plain, "zh-CN", ten, "您的验证码是012345。10分钟内有效。请勿告知他人。"},
		{"the warning outlasts the lifetime", web, "ru", ten, "Acme Banking: Код 012345. Никому не сообщайте.\n@example.com #012345"},
		{"the hash comes before the domain", Options{WebOTPDomain: domain, AndroidAppHash: appHash}, "en", 0,
			"Your verification code is 012345. Do not share it.\nFA+9qCX9VSu\n@example.com #012345"},
		{"words give way to a long domain", Options{Brand: "Банк", WebOTPDomain: strings.Repeat("a", 48)}, "ru", ten,
			"Банк: 012345\n@" + strings.Repeat("a", 48) + " #012345"},
		{"an override gets the autofill lines", Options{Brand: brand, WebOTPDomain: domain, Templates: map[string]string{"de/login-2fa": "{brand} {code} {minutes}"}}, "de", ten,
			"Acme Banking 012345 10\n@example.com #012345"},
		{"an unknown language gets the English override", Options{Templates: map[string]string{"en": "Use {code}"}}, "xx", ten, "Use 012345"},
		{"a brand is not expanded", Options{Brand: "{code}"}, "en", 0, "{code}: Your verification code is 012345. Do not share it."},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := Compose(c.options, c.language, "login-2fa", code, c.lifetime); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestEveryBuiltInTextIsOneSegmentWithWordsAndOneCode(t *testing.T) {
	var all []Options
	for _, b := range []string{"", brand, "Сбербанк Про", "株式会社みらい銀行アプリ", "[Acme|Bank]€"} {
		all = append(all, Options{Brand: b}, Options{Brand: b, WebOTPDomain: domain},
			Options{Brand: b, AndroidAppHash: appHash}, Options{Brand: b, WebOTPDomain: domain, AndroidAppHash: appHash})
	}
	longNumber := regexp.MustCompile(`\pN{4,}`)
	for _, tag := range languages() {
		for _, o := range all {
			for _, lifetime := range []time.Duration{time.Second, 10 * time.Minute, 24 * time.Hour} {
				text := Compose(o, tag, "login-2fa", code, lifetime)
				body, _, _ := strings.Cut(text, "\n")
				if size := Measure(text); size.Segments != 1 || o.AndroidAppHash != "" && len(text) > 140 {
					t.Errorf("%s: %q is %+v and %d bytes", tag, text, size, len(text))
				}
				if !slices.Equal(longNumber.FindAllString(body, -1), []string{code}) {
					t.Errorf("%s: the code must be the one long number in %q", tag, body)
				}
				if words := strings.Replace(body, o.Brand, "", 1); !strings.Contains(body, o.Brand) || !strings.ContainsFunc(words, unicode.IsLetter) {
					t.Errorf("%s: %q lacks the brand or words", tag, body)
				}
			}
		}
	}
}

func TestEveryLanguageSaysWhatThereIsRoomFor(t *testing.T) {
	for tag, e := range catalogue() {
		text := Compose(Options{}, tag, "login-2fa", code, 10*time.Minute)
		if !strings.Contains(text, e.warning) || !strings.Contains(text, "10") {
			t.Errorf("%s: %q lacks the warning or the lifetime", tag, text)
		}
		text = Compose(Options{Brand: brand, WebOTPDomain: domain}, tag, "login-2fa", code, 10*time.Minute)
		if !strings.Contains(text, e.warning) {
			t.Errorf("%s: %q lacks the warning", tag, text)
		}
	}
}

func TestRightToLeftTextsOpenInTheirOwnScript(t *testing.T) {
	rightToLeft := func(r rune) bool { return unicode.In(r, unicode.Arabic, unicode.Hebrew) }
	for _, tag := range languages() {
		text := Compose(Options{Brand: brand}, tag, "login-2fa", code, time.Minute)
		if strings.IndexFunc(text, rightToLeft) > 0 {
			t.Errorf("%s: %q", tag, text)
		}
	}
}
