package message

import (
	"slices"
	"strings"

	"golang.org/x/text/language"
)

// These bound the work that a request can cause.
const (
	maxTagBytes    = 64
	maxPreferences = 32
)

// Choose returns the catalogue tag for a request: from its locale, else its
// Accept-Language header, else the phone's ISO region, else English. Junk and
// unsupported languages fall through. No other string is ever returned.
func Choose(locale, acceptLanguage, country string) string {
	if tag := fromLocale(locale); tag != "" {
		return tag
	}
	if tag := fromHeader(acceptLanguage); tag != "" {
		return tag
	}
	return fromCountry(country)
}

// Supports reports whether the catalogue has a text for a locale.
func Supports(locale string) bool { return fromLocale(locale) != "" }

// fromLocale also takes the POSIX and Java spellings: de_DE.UTF-8, sr_RS@latin, zh_CN_#Hant.
func fromLocale(locale string) string {
	name, modifier := locale, ""
	if i := strings.IndexAny(locale, "@#"); i >= 0 {
		name, modifier = locale[:i], strings.ToLower(locale[i+1:])
	}
	name, _, _ = strings.Cut(name, ".")
	if len(name) > maxTagBytes {
		return ""
	}
	tag, err := language.Parse(strings.Trim(name, " _"))
	// POSIX names a script in English. Java gives its code, perhaps with extensions after it.
	modifier, _, _ = strings.Cut(strings.NewReplacer("latin", "latn", "cyrillic", "cyrl", "_", "-").Replace(modifier), "-")
	if script, unknown := language.ParseScript(modifier); err == nil && unknown == nil {
		tag, err = language.Compose(tag, script)
	}
	if err != nil {
		return ""
	}
	return match(tag)
}

// fromHeader parses each preference alone, so that a bad one spoils no other.
func fromHeader(header string) string {
	var best string
	var bestWeight float32
	preferences := strings.SplitN(header, ",", maxPreferences+1)
	for _, preference := range preferences[:min(len(preferences), maxPreferences)] {
		if len(preference) > maxTagBytes {
			continue
		}
		tags, weights, err := language.ParseAcceptLanguage(preference)
		if err != nil || len(tags) == 0 {
			continue
		}
		if tag := match(tags[0]); tag != "" && weights[0] > bestWeight && weights[0] <= 1 {
			best, bestWeight = tag, weights[0]
		}
	}
	return best
}

// fromCountry uses the catalogue's own regions. CLDR's likely language is the
// one with most speakers, which would send Hindi to all of India.
func fromCountry(country string) string {
	country = strings.ToUpper(country)
	for tag, e := range catalogue() {
		for region := range strings.FieldsSeq(e.regions) {
			if region == country {
				return tag
			}
		}
	}
	return english
}

// match returns the catalogue tag for the same language in the same script, or
// "". A language.Matcher is slow to build, and it offers a neighbour's language
// where the request's next preference is the better guess.
func match(tag language.Tag) string {
	tag, _ = language.All.Canonicalize(tag)
	base, _, region := tag.Raw()
	script, _ := tag.Script()
	name := base.String()
	switch {
	case name == "no" || name == "nn":
		return "nb"
	case (name == "zh" || name == "yue") && script.String() == "Hant":
		return "zh-TW"
	case name == "zh" || name == "yue":
		return "zh-CN"
	case name == "sr" && script.String() == "Latn":
		return "sr-Latn"
	case name == "pt" && slices.Contains(strings.Fields(catalogue()["pt-PT"].regions), region.String()):
		return "pt-PT"
	case name == "pt":
		return "pt-BR"
	}
	if usual, _ := language.Make(name).Script(); script != usual || catalogue()[name] == nil {
		return ""
	}
	return name
}
