package message

import (
	"slices"
	"strings"
	"testing"
)

var choices = []struct{ name, locale, header, country, want string }{
	{"locale comes first", "de", "fr", "IT", "de"},
	{"header comes second", "", "fr", "IT", "fr"},
	{"country comes third", "", "", "it", "it"},
	{"English comes last", "", "", "", "en"},
	{"English asked for beats the country", "en_US", "", "DE", "en"},
	{"junk falls through", "<b>de</b>", "\x00;;q=", "IT", "it"},
	{"a half-valid locale falls through", "de-!", "", "IT", "it"},
	{"an unsupported language falls through", "is", "eu", "IT", "it"},
	{"an undetermined language falls through", "und", "und-DE, *", "IT", "it"},
	{"an unsupported script falls through", "az-Arab", "hi-Latn", "IT", "it"},
	{"an overlong tag falls through", "de-x" + strings.Repeat("-abcdefgh", 8), "fr-x" + strings.Repeat("-abcdefgh", 8), "IT", "it"},
	{"case and spaces are ignored", " DE-at ", "", "", "de"},
	{"POSIX spelling", "de_DE.UTF-8", "", "", "de"},
	{"Java spelling", "zh_TW_#Hant", "", "", "zh-TW"},
	{"extensions are ignored", "ar-EG-u-nu-arab", "", "", "ar"},
	{"plain Portuguese is Brazilian", "pt", "", "", "pt-BR"},
	{"Portugal has its own", "pt-PT", "", "", "pt-PT"},
	{"Angola follows Portugal", "pt-AO", "", "", "pt-PT"},
	{"plain Chinese is simplified", "zh", "", "", "zh-CN"},
	{"Hant is traditional", "zh-Hant", "", "", "zh-TW"},
	{"Hong Kong is traditional", "zh-HK", "", "", "zh-TW"},
	{"script beats region", "zh-Hans-HK", "", "", "zh-CN"},
	{"Cantonese is traditional", "yue", "", "", "zh-TW"},
	{"Mandarin is Chinese", "cmn", "", "", "zh-CN"},
	{"plain Serbian is Cyrillic", "sr", "", "", "sr"},
	{"Serbian in Latin", "sr-Latn-RS", "", "", "sr-Latn"},
	{"Norwegian is Bokmål", "no", "", "", "nb"},
	{"Nynorsk gets Bokmål", "nn-NO", "", "", "nb"},
	{"old code for Hebrew", "iw_IL", "", "", "he"},
	{"old code for Indonesian", "in", "", "", "id"},
	{"Tagalog is Filipino", "tl", "", "", "fil"},
	{"highest weight wins", "", "fr;q=0.5, de;q=0.9, it;q=0.7", "", "de"},
	{"order breaks a tie", "", "fr, de", "", "fr"},
	{"weight zero is skipped", "", "de;q=0", "IT", "it"},
	{"impossible weights are skipped", "", "de;q=9, es;q=NaN, fr;q=0.1", "", "fr"},
	{"a bad preference spoils no other", "", "!!,,de;q=x,fr", "", "fr"},
	{"a neighbour's language is not assumed", "", "be, pl;q=0.5", "", "pl"},
	{"preferences past the limit are ignored", "", strings.Repeat("is,", maxPreferences) + "de", "IT", "it"},
	{"India has no single language", "", "", "IN", "en"},
	{"Belgium has no single language", "", "", "BE", "en"},
	{"Paraguay gets Spanish", "", "", "PY", "es"},
	{"part of a region is no region", "", "", "D", "en"},
	{"a non-geographic number gets English", "", "", "001", "en"},
}

func TestChoose(t *testing.T) {
	for _, c := range choices {
		t.Run(c.name, func(t *testing.T) {
			if got := Choose(c.locale, c.header, c.country); got != c.want {
				t.Errorf("Choose(%q, %q, %q) = %q, want %q", c.locale, c.header, c.country, got, c.want)
			}
		})
	}
}

func TestEveryLanguageCanBeAskedFor(t *testing.T) {
	for _, tag := range languages() {
		if byLocale, byHeader := Choose(tag, "", "DE"), Choose("", tag, "DE"); byLocale != tag || byHeader != tag {
			t.Errorf("%s gives %s as a locale and %s as a header", tag, byLocale, byHeader)
		}
	}
}

func FuzzChooseReturnsOnlyCatalogueTags(f *testing.F) {
	for _, c := range choices {
		f.Add(c.locale, c.header, c.country)
	}
	tags := languages()
	f.Fuzz(func(t *testing.T, locale, header, country string) {
		if got := Choose(locale, header, country); !slices.Contains(tags, got) {
			t.Errorf("got %q", got)
		}
	})
}

func TestScriptAfterThePOSIXOrJavaLocaleIsHonoured(t *testing.T) {
	for locale, want := range map[string]string{
		"sr_RS_#Latn": "sr-Latn", "sr_RS@latin": "sr-Latn", "sr_RS.UTF-8@latin": "sr-Latn", "sr_ME@cyrillic": "sr", "sr_RS": "sr",
		"zh_CN_#Hant": "zh-TW", "zh_TW_#Hans_x-java": "zh-CN", "de_DE@euro": "de", "th_TH_#u-nu-thai": "th", "ca_ES@valencia": "ca",
	} {
		if got := Choose(locale, "", ""); got != want {
			t.Errorf("%s: got %s, want %s", locale, got, want)
		}
	}
}
