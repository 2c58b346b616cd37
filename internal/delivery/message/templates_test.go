package message

import (
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/phone-otp/phone-otp/internal/challenge"
)

var templateCases = []struct{ name, key, template, cause string }{
	{"a language", "pt-BR", "{brand}: {code}, {minutes} min", ""},
	{"a language and purpose", "de/login-2fa", "{code}", ""},
	{"any language, on two lines", "*", "Code:\n{code}", ""},
	{"any language and a purpose", "*/2fa-setup", "{code}", ""},
	{"no code", "de", "{brand}", "has no {code}"},
	{"an unknown placeholder", "de", "{code} {name}", "{name}"},
	{"doubled braces", "de", "{{code}}", "stray brace"},
	{"a closing brace alone", "de", "{code} brand}", "stray brace"},
	{"an unknown purpose", "de/login", "{code}", "unknown purpose"},
	{"an empty purpose", "de/", "{code}", "unknown purpose"},
	{"a region that is never chosen", "de-AT", "{code}", "never chosen"},
	{"a language that needs its region", "pt", "{code}", "never chosen"},
	{"a language in the wrong case", "DE", "{code}", "never chosen"},
	{"an empty key", "", "{code}", "never chosen"},
	{"a carriage return", "de", "{code}\r\n", "U+000D"},
	{"a direction override", "de", "\u202e{code}", "U+202E"},
	{"an absurd length", "de", "{code}" + strings.Repeat("a", 315), "limit is 320"},
}

func TestCheckTemplates(t *testing.T) {
	expect(t, CheckTemplates(nil), "")
	for _, c := range templateCases {
		t.Run(c.name, func(t *testing.T) { expect(t, CheckTemplates(map[string]string{c.key: c.template}), c.cause) })
	}
}

func TestTemplateKeysAreExactlyTheServicePurposes(t *testing.T) {
	for _, purpose := range challenge.Purposes() {
		expect(t, checkKey("*/"+string(purpose)), "")
	}
	if len(strings.Fields(purposes)) != len(challenge.Purposes()) {
		t.Errorf("%q differs from %q", purposes, challenge.Purposes())
	}
}

func FuzzAnAcceptedTemplateIsReachableAndCarriesTheCode(f *testing.F) {
	for _, c := range templateCases {
		f.Add(c.key, c.template)
	}
	f.Fuzz(func(t *testing.T, key, template string) {
		o := Options{Brand: "Acme", Templates: map[string]string{key: template}}
		if CheckTemplates(o.Templates) != nil {
			return
		}
		text := o.Render(template, "012345", time.Minute)
		if !strings.Contains(text, "012345") || strings.ContainsAny(text, "{}\x00\r\u202e") || !utf8.ValidString(text) {
			t.Errorf("%q renders as %q", template, text)
		}
		for _, language := range languages() {
			for purpose := range strings.FieldsSeq(purposes) {
				if _, ok := o.Override(language, purpose); ok {
					return
				}
			}
		}
		t.Errorf("key %q is never used", key)
	})
}
