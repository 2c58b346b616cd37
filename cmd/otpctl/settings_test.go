package main

import (
	"strings"
	"sync/atomic"
	"testing"

	"github.com/phone-otp/phone-otp/internal/settings"
)

func (s *service) importing(file string, flags ...string) result {
	return s.feed(strings.NewReader(file), append([]string{"settings", "import", "-"}, flags...)...)
}

// wantStored compares the export, less its white space.
func (s *service) wantStored(want string) {
	s.t.Helper()
	if got := strings.Join(strings.Fields(s.run("settings", "export").ok(s.t).out), ""); got != want {
		s.t.Errorf("stored %s, want %s", got, want)
	}
}

func TestSettingsAreLayered(t *testing.T) {
	onBoth(t, func(t *testing.T, s *service) {
		s.run("settings", "get").ok(t, "auth.otp_max_attempts default 5", `sms.brand deployed "Acme"`)
		s.run("settings", "set", "sms.brand", "Beta").ok(t, "Saved")
		s.run("settings", "get").ok(t, `sms.brand stored "Beta"`)
		if all := parsed[map[string]any](t, s.run("settings", "get", "--json").ok(t)); all["sms.brand"] != "Beta" || all["sms.paused"] != false {
			t.Errorf("got %v", all)
		}
		s.send(200, "+15551234567")
		contains(t, s.Cloud.Inbox.Texts()[0].Message, "Beta")

		s.run("settings", "unset", "sms.brand", "sms.paused", "--json").ok(t, `"result": "Saved`)
		s.run("settings", "get", "sms.brand").ok(t, `"Acme"`)
		s.wantStored("{}")
	}, `"sms.brand":"Acme"`)
}

func TestSetReadsAValueByItsKeysType(t *testing.T) {
	s := startLocal(t)
	for _, c := range [][3]string{
		{"auth.otp_max_attempts", "3", "3"},
		{"sms.paused", "true", "true"},
		{"sms.brand", "true", `"true"`},
		{"sms.brand", `"Acme"`, `"Acme"`},
		{"sms.brand", "", `""`},
		{"sms.brand", `<\u0026>`, `"<\\u0026>"`},
		{"sms.origination_number", "18005550100", `"18005550100"`},
		{"sms.allowed_countries", `["US", "CA"]`, `[ "US", "CA" ]`},
	} {
		s.run("settings", "set", c[0], c[1]).ok(t)
		s.run("settings", "get", c[0]).ok(t, c[2])
	}
}

func TestABadEditNamesItsCauseAndSavesNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, s *service) {
		s.run("settings", "set", "sms.brand", "Acme").ok(t)
		s.run("settings", "get", "sms.brnd").fails(t, `unknown setting "sms.brnd"`)
		s.run("settings", "set", "sms.brnd", "x").fails(t, `unknown setting "sms.brnd"`)
		s.run("settings", "set", "auth.otp_max_attempts", "0").fails(t, "auth.otp_max_attempts", "1 to 100")
		s.run("settings", "set", "sms.allowed_countries", "US,UK").fails(t, "entry 2 is UK")
		s.run("settings", "set", "sms.brand", "Caf\xe9").fails(t, "UTF-8")
		s.run("settings", "set", "external.sms.active_provider", "twilio").fails(t, "twilio_from")
		s.run("settings", "unset", "sms.brand", "sms.brnd").fails(t, `unknown setting "sms.brnd"`)
		s.importing(`{"sms.paused":true,"throttle.send":"3","nope":1}`, "--replace").fails(t, "throttle.send", "nope")
		s.wantStored(`{"sms.brand":"Acme"}`)
	})
}

func TestImportMergesOrReplacesAndTakesAnExport(t *testing.T) {
	onBoth(t, func(t *testing.T, s *service) {
		s.importing(`{"sms.brand":"A&B"}`).ok(t)
		s.importing(`{"sms.paused":true}`).ok(t)
		s.wantStored(`{"sms.brand":"A&B","sms.paused":true}`)
		exported := s.run("settings", "export").out
		s.importing(`{"guard.mode":"off"}`, "--replace").ok(t)
		s.wantStored(`{"guard.mode":"off"}`)
		s.importing(exported, "--replace").ok(t)
		s.wantStored(`{"sms.brand":"A&B","sms.paused":true}`)
	})
}

func TestStoredSettingsThatAreInvalidAreShownAsSuchAndCanBeMended(t *testing.T) {
	s := startLocal(t)
	s.put(settings.ItemKey, `{"sms.paused":true,"retired":1}`)
	s.run("settings", "get").fails(t, "leave out what is not valid", "retired")
	s.run("settings", "get", "sms.paused").fails(t, "leave out what is not valid", "retired")
	s.run("settings", "unset", "retired").ok(t)
	s.wantStored(`{"sms.paused":true}`)
}

func TestOnlyAGoodReplacementOverwritesUnreadableSettings(t *testing.T) {
	s := startLocal(t)
	s.put(settings.ItemKey, `[`)
	s.run("settings", "set", "sms.paused", "true").fails(t, "import --replace")
	s.importing(`{"nope":1}`, "--replace").fails(t, "nope")
	s.run("settings", "export").fails(t, "import --replace")
	s.importing(`{"sms.paused":true}`, "--replace").ok(t)
	s.wantStored(`{"sms.paused":true}`)
}

// meanwhile has another operator run a command between the next command's read and its write.
func (s *stack) meanwhile(args ...string) {
	var done atomic.Bool
	s.before = func(action string) {
		if action == "UpdateItem" && !done.Swap(true) {
			if err := s.run(args...).err; err != nil {
				s.t.Error(err)
			}
		}
	}
}

func TestTwoOperatorsAtOnceLoseNoEdit(t *testing.T) {
	s := startStack(t)
	s.meanwhile("settings", "set", "sms.paused", "true")
	s.run("settings", "set", "sms.brand", "Acme").ok(t)
	s.wantStored(`{"sms.brand":"Acme","sms.paused":true}`)
}

func TestTwoOperatorsAtOnceCannotStoreAConflict(t *testing.T) {
	s := startStack(t)
	s.run("settings", "set", "external.sms.twilio_from", "Acme").ok(t)
	s.meanwhile("settings", "unset", "external.sms.twilio_from")
	s.run("settings", "set", "external.sms.active_provider", "twilio").fails(t, "twilio_from")
	s.wantStored("{}")
}

func TestACostlyOrMisleadingTextIsSavedWithAWarning(t *testing.T) {
	s := startLocal(t)
	contains(t, s.run("settings", "set", "sms.brand", "Expo\u00a02027").ok(t, "Saved").log, "U+00A0", "the digits 2027")
	s.run("doctor").ok(t, "warning texts sms.brand has the digits 2027", "numbering plans They are from")
	lacks(t, s.run("settings", "set", "sms.brand", "Expo").ok(t).log, "Warning")
}

func TestAListMayBeWrittenWithCommas(t *testing.T) {
	s := startLocal(t)
	s.run("settings", "set", "sms.allowed_countries", "US, ca").ok(t)
	s.run("settings", "get", "sms.allowed_countries").ok(t, `[ "US", "ca" ]`)
	s.run("settings", "set", "sms.allowed_countries", "[US]").fails(t, `a JSON list, such as ["a","b"]`)
}

func TestAPauseCanBeStoredBesideALaterReleasesKey(t *testing.T) {
	s := startLocal(t)
	s.put(settings.ItemKey, `{"from.later":1}`)
	s.run("settings", "set", "sms.paused", "true").ok(t)
	s.send(429, gbPhone)
	s.run("settings", "export").ok(t, `"from.later": 1`)
}
