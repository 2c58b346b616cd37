// Package message chooses the language of an SMS and writes its text, by the operator's Options.
package message

import (
	"strings"
	"time"
)

// Compose writes the text that carries code: the operator's override if there
// is one, else the fullest built-in text that fits one segment. An unknown
// language gets English. The options must have passed their checks.
func Compose(o Options, language, purpose, code string, lifetime time.Duration) string {
	if catalogue()[language] == nil {
		language = english
	}
	if template, ok := o.Override(language, purpose); ok {
		return o.Render(template, code, lifetime)
	}
	e := catalogue()[language]
	for _, sentences := range e.forms(lifetime) {
		if text := o.Render(e.template(sentences, o.Brand != ""), code, lifetime); o.Fits(text) {
			return text
		}
	}
	return o.Render(o.Wordless(), code, lifetime)
}

// forms lists the sentences of each text, best first. The warning outlasts the
// lifetime, because only it defends against a caller who asks for the code.
// Less than a minute cannot be said in whole minutes, so it goes unsaid.
func (e *entry) forms(lifetime time.Duration) [][]string {
	if lifetime < time.Minute {
		return [][]string{{e.long, e.warning}, {e.short, e.warning}, {e.long}, {e.short}}
	}
	return [][]string{
		{e.long, e.lifetime, e.warning},
		{e.short, e.lifetime, e.warning},
		{e.long, e.warning},
		{e.short, e.warning},
		{e.short, e.lifetime},
		{e.long},
		{e.short},
	}
}

// template joins sentences, of which the first holds the code. A phone takes a
// line's direction from its first letter, so a right-to-left text must not
// open with a brand, which is often Latin.
func (e *entry) template(sentences []string, branded bool) string {
	first, rest := sentences[0], sentences[1:]
	switch {
	case branded && e.rightToLeft:
		first += " ({brand})"
	case branded:
		first = "{brand}: " + first
	}
	if len(rest) == 0 {
		return first
	}
	return first + e.stop + strings.Join(rest, e.stop) + strings.TrimSpace(e.stop)
}
