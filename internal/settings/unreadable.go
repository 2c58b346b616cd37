package settings

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// Stored settings can be bad through a hand edit, or because a later release wrote them. One bad key must
// not lock everyone out, nor hold back a pause. But a restriction that cannot be read must never open
// anything, as it would if the deployed value simply took its place.

// Usable is what a newly started function applies in place of the stored settings.
func Usable(deployed, stored Values) Values { return usable(deployed, stored, nil) }

// usable closes each bad restriction, and then takes each key that leaves the whole valid. Any other falls
// back on its value in before.
func usable(deployed, stored, before Values) Values {
	if _, err := Resolve(deployed, stored); err == nil {
		return maps.Clone(stored)
	}
	// What a bad key would otherwise fall back on.
	fallback := Defaults()
	maps.Copy(fallback, deployed)
	maps.Copy(fallback, before)
	closed := maps.Clone(stored)
	for name, value := range stored {
		if apply(new(Settings).keys(), Values{name: value}, "%q") != nil {
			maps.Copy(closed, closedForm(name, value, fallback[name]))
		}
	}
	good, names := Values{}, slices.Sorted(maps.Keys(closed))
	for _, layer := range []Values{closed, before} {
		// The second pass takes the keys that needed a later one.
		for _, name := range slices.Concat(names, names) {
			if good[name] != nil || layer[name] == nil {
				continue
			}
			if _, err := Resolve(deployed, good, Values{name: layer[name]}); err == nil {
				good[name] = layer[name]
			}
		}
	}
	// These restrictions can conflict with other keys, and so be left out even in their closed form.
	leftOut := func(name string) bool { return closed[name] != nil && !sameJSON(good[name], closed[name]) }
	if leftOut("guard.captcha_always") || leftOut("guard.captcha_hostnames") ||
		leftOut("channels.offered") && offersMore(closed["channels.offered"], deployed, good) ||
		leftOut("sms.by_country") && bytes.Contains(closed["sms.by_country"], []byte("channels.offered")) {
		maps.Copy(good, paused())
	}
	return good
}

// offersMore reports whether the layers offer a channel that wanted does not list.
func offersMore(wanted json.RawMessage, layers ...Values) bool {
	listed, _ := channels(wanted) // A bad list allows none.
	s, err := Resolve(layers...)
	return err != nil || slices.ContainsFunc(s.Offered, func(c delivery.Channel) bool { return !slices.Contains(listed, c) })
}

// withoutItem is what applies while the whole item is unreadable: the last values that were read, or
// else a pause, since the item may hold one. It may also have revoked any test number.
func withoutItem(before Values) Values {
	values := maps.Clone(before)
	if before == nil {
		values = paused()
	}
	values["auth.otp_test_numbers"] = encode([]string{})
	return values
}

func paused() Values { return Values{"sms.paused": encode(true)} }

// closedForm gives the settings that take the place of a restriction's bad value. They allow only what can
// be read of it. It gives nil for a key that is no restriction on who is texted or let in.
func closedForm(name string, bad, fallback json.RawMessage) Values {
	as := func(value any) Values { return Values{name: encode(value)} }
	switch name {
	case "sms.paused", "guard.captcha_always":
		return as(true)
	case "guard.mode":
		return as(GuardEnforce)
	case "sms.daily_budget", "sms.abroad_budget", "sms.known_phone_budget", "whatsapp.daily_budget", "call.daily_budget":
		return as(0)
	case "auth.public_purposes":
		return as(readableEntries(bad, oneOf(challenge.Purposes()...)))
	case "auth.otp_test_numbers":
		return as(readableEntries(bad, testNumber))
	case "guard.captcha_hostnames":
		return as(readableEntries(bad, hostname))
	case "sms.allowed_countries", "guard.home_countries":
		if countries := readableEntries(bad, region); len(countries) > 0 {
			return as(countries)
		}
		return paused()
	case "channels.offered", "auth.sign_in_channels":
		if known := readableEntries(bad, channel); len(known) > 0 {
			return as(known)
		}
		return paused()
	case "sms.blocked_number_types":
		if _, err := decode[[]any](bad, "a list"); err != nil {
			return paused()
		}
		// An unknown entry may be a misspelling of one that was blocked.
		isType := oneOf(phone.Types()...)
		return as(slices.Concat(readableEntries(bad, isType), readableEntries(fallback, isType)))
	case "sms.daily_budget_by_country":
		written, err := Parse(bad)
		if err != nil {
			return paused()
		}
		// Likewise an unknown country may be one that had a budget.
		budgets, _ := byRegion(dailyBudget)(fallback)
		for country, value := range written {
			n, _ := dailyBudget(value) // A bad one gives 0.
			code, err := phone.CheckRegion(country)
			if earlier, had := budgets[code]; err == nil && (!had || n < earlier) {
				budgets[code] = n
			}
		}
		return as(budgets)
	}
	return nil
}

// readableEntries keeps the entries of a list that read accepts. Anything but a list has none.
func readableEntries[T any](raw json.RawMessage, read reader[T]) []json.RawMessage {
	entries, _ := decode[[]json.RawMessage](raw, "a list")
	return slices.DeleteFunc(append([]json.RawMessage{}, entries...), func(entry json.RawMessage) bool {
		_, err := read(entry)
		return err != nil
	})
}

func encode(value any) json.RawMessage {
	raw, _ := json.Marshal(value) // It is made of strings, numbers and valid JSON.
	return raw
}
