package message

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/language"
)

func TestCatalogueHasThePromisedLanguages(t *testing.T) {
	if n := len(languages()); n < 40 {
		t.Errorf("only %d languages", n)
	}
	for tag := range strings.FieldsSeq("en de fr es pt-BR it nl pl tr ru uk ar he hi bn th vi id ja ko zh-CN zh-TW el sv cs") {
		if !slices.Contains(languages(), tag) {
			t.Errorf("%s is missing", tag)
		}
	}
}

func TestCatalogueHasNoLineThatTheParserWouldDrop(t *testing.T) {
	valid := regexp.MustCompile(`^(|#.*|(language|regions|long|short|lifetime|warning): \S.*|stop: ".+"|direction: rtl)$`)
	for line := range strings.Lines(catalogueFile) {
		if !valid.MatchString(strings.TrimSpace(line)) {
			t.Errorf("bad line %q", line)
		}
	}
	if n := strings.Count(catalogueFile, "\nlanguage: "); n != len(languages()) {
		t.Errorf("%d entries for %d languages", n, len(languages()))
	}
}

func TestEverySentenceHasItsPlaceholderAndNoDigits(t *testing.T) {
	special := regexp.MustCompile(`\{\w*\}?|[}\pN]`)
	for tag, e := range catalogue() {
		for _, s := range [][2]string{{e.long, "{code}"}, {e.short, "{code}"}, {e.lifetime, "{minutes}"}, {e.warning, ""}} {
			if sentence, want := s[0], s[1]; sentence == "" || strings.Join(special.FindAllString(sentence, -1), "") != want {
				t.Errorf("%s: %q must be words and exactly %q", tag, sentence, want)
			}
		}
	}
}

func TestEveryRegionIsRealAndHasOneLanguage(t *testing.T) {
	owners := map[string]string{}
	for tag, e := range catalogue() {
		for name := range strings.FieldsSeq(e.regions) {
			if region, err := language.ParseRegion(name); err != nil || !region.IsCountry() || region.String() != name {
				t.Errorf("%s: %q is not a country", tag, name)
			}
			if other, taken := owners[name]; taken {
				t.Errorf("%s belongs to %s and %s", name, other, tag)
			}
			owners[name] = tag
		}
	}
}
