package message

import (
	"strings"
	"unicode/utf16"
)

// The default alphabet of 3GPP TS 23.038. National shift tables are left out:
// a sender cannot count on a provider using them.
const (
	gsmBasic = "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
		"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà"
	gsmExtension = "\f^{}\\[~]|€"
)

// Size is what a text takes on the air. Each segment is billed.
type Size struct {
	Encoding string // "GSM-7" or "UCS-2"
	Units    int    // septets, or UTF-16 code units
	Segments int
}

// Measure sizes a text. One character outside GSM-7 makes all of it UCS-2.
func Measure(text string) Size {
	if strings.ContainsFunc(text, func(r rune) bool { return septets(r) == 0 }) {
		return pack(text, "UCS-2", utf16.RuneLen, 70, 67)
	}
	return pack(text, "GSM-7", septets, 160, 153)
}

// pack fills segments that hold whole units alone, or part units each when the
// text is split. A character of two units never straddles segments.
func pack(text, encoding string, width func(rune) int, whole, part int) Size {
	size := Size{Encoding: encoding, Segments: 1}
	used := 0
	for _, r := range text {
		n := width(r)
		if used+n > part {
			size.Segments++
			used = 0
		}
		used += n
		size.Units += n
	}
	if size.Units <= whole {
		size.Segments = 1
	}
	return size
}

// septets is 0 for a character that GSM-7 lacks.
func septets(r rune) int {
	switch {
	case strings.ContainsRune(gsmBasic, r):
		return 1
	case strings.ContainsRune(gsmExtension, r):
		return 2
	}
	return 0
}
