package message

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

const maxTemplate = 320

// purposes may follow the language in a template's key. A test keeps them equal to the service's.
const purposes = "verify-phone-fan verify-phone-profile login-2fa 2fa-setup sign-in"

// CheckTemplates accepts templates keyed by "de", "de/login-2fa", "*" or
// "*/login-2fa". Of several faults it always reports the same one.
func CheckTemplates(templates map[string]string) error {
	for _, key := range slices.Sorted(maps.Keys(templates)) {
		if err := checkKey(key); err != nil {
			return fmt.Errorf("key %.40q: %w", key, err)
		}
		if err := checkTemplate(templates[key]); err != nil {
			return fmt.Errorf("template %q %w", key, err)
		}
	}
	return nil
}

func checkKey(key string) error {
	language, purpose, hasPurpose := strings.Cut(key, "/")
	if language != "*" && catalogue()[language] == nil {
		return errors.New("this language is never chosen; use * or one of: " + strings.Join(languages(), " "))
	}
	if hasPurpose && !slices.Contains(strings.Fields(purposes), purpose) {
		return errors.New("unknown purpose; use one of: " + purposes)
	}
	return nil
}

func checkTemplate(template string) error {
	// A newline is the one control character that a template may hold.
	if err := checkText(strings.ReplaceAll(template, "\n", " "), maxTemplate); err != nil {
		return err
	}
	rest := strings.NewReplacer("{code}", "…", "{brand}", "…", "{minutes}", "…").Replace(template)
	if i := strings.IndexAny(rest, "{}"); i >= 0 {
		return fmt.Errorf("has an unknown placeholder or stray brace at %.20q; use {code}, {brand} or {minutes}", rest[i:])
	}
	if !strings.Contains(template, "{code}") {
		return errors.New("has no {code}")
	}
	return nil
}
