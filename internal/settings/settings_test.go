package settings

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/store/memory"
)

func resolve(layers ...string) (*Settings, error) {
	var parsed []Values
	for _, layer := range layers {
		values, err := Parse([]byte(layer))
		if err != nil {
			return nil, err
		}
		parsed = append(parsed, values)
	}
	return Resolve(parsed...)
}

func TestLaterLayersWin(t *testing.T) {
	s, err := resolve(`{"auth.otp_max_attempts":4,"auth.otp_ttl_minutes":0.05,"sms.allowed_countries":["US"]}`,
		`{"auth.otp_max_attempts":3.0,"sms.allowed_countries":["de"," GB"]}`)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(s.Rules.MaxAttempts, s.Rules.TTL, s.Rules.MaxResends, s.BcryptCost, s.Policy.Countries); got != "3 3s 3 10 [DE GB]" {
		t.Errorf("got %s", got)
	}
}

func TestBadValueIsNamedButNotQuoted(t *testing.T) {
	for _, c := range []struct{ key, value, cause string }{
		{"auth.otp_maximum", `5`, "unknown setting"},
		{"auth.otp_max_attempts", `0`, "1 to 100"},
		{"auth.otp_max_attempts", `2.5`, "whole number"},
		{"auth.otp_max_attempts", `"5"`, "whole number"},
		{"auth.otp_max_resends", `null`, "whole number"},
		{"auth.otp_ttl_minutes", `0`, "0.001 to 60"},
		{"auth.otp_bcrypt_cost", `3`, "4 to 14"},
		{"auth.otp_lenient_input", `"true"`, "true or false"},
		{"throttle.send", `"3"`, "3/10m"},
		{"throttle.send", `"0/1h"`, "3/10m"},
		{"throttle.send", `"3/-1h"`, "3/10m"},
		{"sms.allowed_countries", `["US","44"]`, "entry 2 must be a two-letter ISO region"},
		{"sms.allowed_countries", `["UK"]`, "GB"},
		{"sms.allowed_countries", `"US"`, "list"},
		{"sms.allowed_countries", `[]`, "sms.paused"},
		{"sms.blocked_number_types", `["expensive"]`, "premium"},
		{"sms.daily_budget_by_country", `{"us":1,"US":2}`, "twice"},
		{"sms.daily_budget_by_country", `{"US":-1}`, "whole number"},
		{"sms.extra_mobile_ranges", `["+22087"]`, "an X for each"},
		{"sms.extra_mobile_ranges", `["+22087*"]`, "an X for each"},
		{"external.sms.twilio_from", `" "`, "sender id"},
		{"sms.sender_id", `"12345"`, "letter"},
		{"sms.templates", `{"en":"Hello"}`, "{code}"},
		{"sms.webotp_domain", `"https://example.com"`, ""},
		{"external.sms.active_provider", `"pigeon"`, "twilio"},
		{"auth.otp_test_numbers", `[{"phone":"+447400123456","code":"424242"}]`, "until"},
		{"auth.otp_test_numbers", `[{"phone":"+447400123456","code":"424242 ","until":"2027-01-31"}]`, "code has a space"},
		{"auth.otp_test_numbers", `[{"phone":"447400123456","code":"424242","until":"2027-01-31"}]`, "plus"},
		{"auth.otp_test_numbers", `[{"phone":"+447400123456","code":"424242","until":"01/02/2027"}]`, "2027-01-31"},
	} {
		// A later good value does not excuse a bad one.
		_, err := resolve(fmt.Sprintf(`{%q:%s}`, c.key, c.value), `{"auth.otp_max_attempts":5}`)
		got := fmt.Sprint(err)
		if !strings.Contains(got, c.key) || !strings.Contains(got, c.cause) || strings.Contains(got, "424242") || strings.Contains(got, "7400123456") {
			t.Errorf("%s = %s: got %s, want %q", c.key, c.value, got, c.cause)
		}
	}
}

func TestBadDocumentNamesTheCause(t *testing.T) {
	for doc, cause := range map[string]string{
		"{\n\"a\": 1,\n}":                        "line 3",
		`[]`:                                     "object",
		`null`:                                   "object",
		`{"sms.paused":true,"sms.paused":false}`: "twice",
		`{"a":1,"b":2}`:                          "\"a\"\nunknown setting \"b\"",
		`{"external.sms.failover":["twilio"]}`:   "external.sms.twilio_from",
		`{"external.sms.active_provider":"sns_secondary"}`: "external.sms.sns_secondary_region",
		`{"guard.captcha_always":true}`:                    "guard.captcha_hostnames",
	} {
		if _, err := resolve(doc); !strings.Contains(fmt.Sprint(err), cause) {
			t.Errorf("%s: got %v, want %q", doc, err, cause)
		}
	}
}

func TestManualListsEveryKeyWithItsDefault(t *testing.T) {
	manual, err := os.ReadFile("../../docs/settings.md")
	if err != nil {
		t.Fatal(err)
	}
	listed := Values{}
	for _, row := range regexp.MustCompile("(?m)^\\| `([a-z]+\\.[a-z_.]+)` \\| `(.*?)` \\|").FindAllSubmatch(manual, -1) {
		listed[string(row[1])] = row[2]
	}
	if got, want := fmt.Sprintf("%s", listed), fmt.Sprintf("%s", Defaults()); got != want {
		t.Errorf("the manual has\n%s\nand the code\n%s", got, want)
	}
}

func TestOperatorsAtOnceLoseNoEdit(t *testing.T) {
	table, defaults := memory.New(), Defaults()
	var wg sync.WaitGroup
	for name, value := range defaults {
		wg.Go(func() {
			if err := Edit(t.Context(), table, nil, func(stored Values) { time.Sleep(time.Millisecond); stored[name] = value }); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	err := Edit(t.Context(), table, nil, func(stored Values) { clear(stored); stored["sms.paused"] = json.RawMessage("1") })
	stored, _ := store.Read[Values](t.Context(), table, ItemKey)
	if err == nil || len(stored.Value) != len(defaults) {
		t.Errorf("%d of %d edits are stored, and a bad one gave %v", len(stored.Value), len(defaults), err)
	}
}

func TestTwilioSenderIDsMayHaveItsPunctuation(t *testing.T) {
	for _, sender := range []string{"Acme-Pay", "A&B", "Acme_ID", "Acme Pay", "12345"} {
		if _, err := resolve(fmt.Sprintf(`{"external.sms.twilio_from":%q}`, sender)); err != nil {
			t.Errorf("%s: %v", sender, err)
		}
	}
}

func TestEditPassesOverWhatALaterReleaseStored(t *testing.T) {
	const later = `{"external.sms.active_provider":"pigeon","from.later":[1,2]}`
	table := memory.New()
	if _, err := table.Swap(t.Context(), ItemKey, "", store.Item{Doc: []byte(later), Version: "v"}, time.Time{}); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name, value string
		saved       bool
	}{{"sms.paused", `true`, true}, {"from.later", `[1, 2]`, true}, {"from.later", `3`, false}, {"sms.pause", `true`, false}} {
		if err := Edit(t.Context(), table, nil, func(stored Values) { stored[c.name] = json.RawMessage(c.value) }); (err == nil) != c.saved {
			t.Errorf("%+v: %v", c, err)
		}
	}
	if item, _ := table.Get(t.Context(), ItemKey); string(item.Doc) != strings.TrimSuffix(later, "}")+`,"sms.paused":true}` {
		t.Errorf("stored %s", item.Doc)
	}
}

func FuzzSettings(f *testing.F) {
	for name, value := range Defaults() {
		f.Add(fmt.Sprintf(`{%q:%s}`, name, value))
	}
	f.Add(`{"auth.otp_test_numbers":[{"phone":"+15550000000","code":"000000","until":"2027-01-31"}],"sms.templates":{"*":"{code}"}}`)
	f.Add(`{"a":1e999,"a":`)
	f.Fuzz(func(t *testing.T, doc string) {
		s, err := resolve(doc)
		if err == nil && (s.Rules.TTL <= 0 || s.Rules.MaxAttempts < 1 || s.Throttles.Send.Count < 1 || s.PhonePerDay < 1 || s.BcryptCost < 4) {
			t.Errorf("%s gives %+v", doc, s)
		}
	})
}

func TestErrorQuotesOnlyTheStartOfAHugeName(t *testing.T) {
	name := `"` + strings.Repeat("x", 100_000) + `"`
	for _, doc := range []string{
		`{NAME:1}`, `{NAME:1,NAME:2}`, `{"sms.templates":{NAME:1}}`, `{"sms.daily_budget_by_country":{NAME:1}}`, `{"sms.by_country":{"DE":{NAME:1}}}`,
	} {
		values, err := Parse([]byte(strings.ReplaceAll(doc, "NAME", name)))
		if err == nil {
			_, err = Resolve(values)
		}
		if err == nil || len(err.Error()) > 300 {
			t.Errorf("%s: got %.400v", doc, err)
		}
	}
}
