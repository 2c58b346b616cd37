package message

import (
	"strconv"
	"strings"
	"time"
)

// maxMinutes keeps a stated lifetime under four digits, so that a phone cannot
// mistake it for the code.
const maxMinutes = 999

// Options shape every message. The zero value is valid.
type Options struct {
	Brand          string
	WebOTPDomain   string
	AndroidAppHash string
	// Templates replace the built-in texts. See Override for the keys.
	Templates map[string]string
}

// Override returns the operator's template for a language and purpose. The
// language weighs more than the purpose: a text must first be readable.
func (o Options) Override(language, purpose string) (template string, ok bool) {
	for _, key := range []string{language + "/" + purpose, language, "*/" + purpose, "*"} {
		if template, ok = o.Templates[key]; ok {
			return template, true
		}
	}
	return "", false
}

// OneWording reports whether every language and purpose gets the same template.
func (o Options) OneWording() bool {
	for _, template := range o.Templates {
		if template != o.Templates["*"] {
			return false
		}
	}
	return len(o.Templates) > 0
}

// Render fills in a template and appends the autofill lines. Values are not
// expanded again, and minutes are rounded down. The domain's line comes last
// with no newline after it, as browsers require.
func (o Options) Render(template, code string, lifetime time.Duration) string {
	minutes := min(max(int(lifetime/time.Minute), 0), maxMinutes)
	text := strings.NewReplacer("{code}", code, "{brand}", o.Brand, "{minutes}", strconv.Itoa(minutes)).Replace(template)
	if o.AndroidAppHash != "" {
		text += "\n" + o.AndroidAppHash
	}
	if o.WebOTPDomain != "" {
		text += "\n@" + o.WebOTPDomain + " #" + code
	}
	return text
}

// Wordless returns the template of last resort, for when the autofill lines
// leave no room for words.
func (o Options) Wordless() string {
	if o.Brand == "" {
		return "{code}"
	}
	return "{brand}: {code}"
}

// Fits reports whether a rendered text is one segment and, with an app hash,
// within Android's limit. Android does not say in which encoding it counts its
// 140 bytes, so the text must meet them on the air (one segment) and in UTF-8.
func (o Options) Fits(text string) bool {
	const androidBytes = 140
	return Measure(text).Segments == 1 && (o.AndroidAppHash == "" || len(text) <= androidBytes)
}
