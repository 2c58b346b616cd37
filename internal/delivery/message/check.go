package message

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

const (
	maxBrand     = 32
	lowerOrDigit = "abcdefghijklmnopqrstuvwxyz0123456789"
	base64Digits = lowerOrDigit + "ABCDEFGHIJKLMNOPQRSTUVWXYZ+/"
)

// CheckBrand accepts a short name on one line, in any script, or "".
func CheckBrand(brand string) error {
	if brand != strings.TrimSpace(brand) {
		return errors.New("must not start or end with white space")
	}
	return checkText(brand, maxBrand)
}

// CheckDomain accepts a bare host name as a browser spells it, or "".
func CheckDomain(domain string) error {
	if domain == "" {
		return nil
	}
	if len(domain) > 253 {
		return errors.New("is longer than a host name's 253 characters")
	}
	for label := range strings.SplitSeq(domain, ".") {
		if !madeOf(label, lowerOrDigit+"-") {
			return errors.New("must be a lower-case ASCII host name such as example.com, with no scheme, port or path")
		}
		if label == "" || len(label) > 63 || label != strings.Trim(label, "-") {
			return fmt.Errorf("label %q must have 1 to 63 characters and no hyphen at either end", label)
		}
	}
	return nil
}

// CheckAppHash accepts an SMS Retriever app hash, or "".
func CheckAppHash(hash string) error {
	if hash != "" && (len(hash) != 11 || !madeOf(hash, base64Digits)) {
		return errors.New("must be 11 characters of A-Z, a-z, 0-9, + and /")
	}
	return nil
}

// Check refuses options that are valid one by one but not together. If it
// passes and there is an app hash, every message meets Android's limit.
func (o Options) Check() error {
	if o.overflowsAndroid(o.Wordless()) {
		return errors.New("the brand, domain and app hash together exceed Android's 140 bytes (70 characters outside GSM-7)")
	}
	for _, key := range slices.Sorted(maps.Keys(o.Templates)) {
		if o.Brand == "" && strings.Contains(o.Templates[key], "{brand}") {
			return fmt.Errorf("template %q uses {brand}, but no brand is set", key)
		}
		if o.overflowsAndroid(o.Templates[key]) {
			return fmt.Errorf("template %q with its autofill lines exceeds Android's 140 bytes (70 characters outside GSM-7)", key)
		}
	}
	return nil
}

func (o Options) overflowsAndroid(template string) bool {
	return o.AndroidAppHash != "" && !o.Fits(o.Render(template, "000000", maxMinutes*time.Minute))
}

func checkText(text string, limit int) error {
	if !utf8.ValidString(text) {
		return errors.New("is not valid UTF-8")
	}
	if n := utf8.RuneCountInString(text); n > limit {
		return fmt.Errorf("has %d characters; the limit is %d", n, limit)
	}
	for _, r := range text {
		if isControl(r) {
			return fmt.Errorf("contains the control character %U", r)
		}
	}
	return nil
}

// isControl includes the bidirectional overrides, which can show a code's
// digits reversed. It spares the joiners and direction marks, which Persian,
// Hebrew and Indic texts need.
func isControl(r rune) bool {
	isMark := r == '\u200e' || r == '\u200f' || r == '\u061c'
	return !isMark && unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}

func madeOf(text, alphabet string) bool {
	return strings.Trim(text, alphabet) == ""
}
