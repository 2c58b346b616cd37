package replay

import (
	"fmt"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/test/must"
)

func TestPhonesAreReadAsTheServiceReadsThem(t *testing.T) {
	const (
		none      = `{}`
		us        = `{"auth.otp_default_region":"US"}`
		onlyUS    = `{"auth.otp_default_region":"US","sms.allowed_countries":["US"]}`
		askRegion = "line 2: phone has no country calling code, or may be a national number"
	)
	for _, c := range []struct{ settings, phones, want string }{
		{onlyUS, "479 312 3456", "[+14793123456]"},
		{us, "479 312 3456", "[refused] Line 2: phone is ambiguous"},
		{us, "6465550123;447400123456;2015550123.0", "[+16465550123 +447400123456 +12015550123]"},
		{`{"auth.otp_default_region":"GB","sms.extra_mobile_ranges":["+4474XXXXXXXXX"]}`, "07400 1234567", "[+4474001234567]"},
		{`{"auth.otp_test_numbers":[{"phone":"+99912345678","code":"424242","until":"2026-12-31"}]}`, "0099912345678", "[+99912345678]"},

		{none, "6465550123", askRegion},
		{none, "6592340123", askRegion},
		{none, "4793120123;+447400123456", askRegion},
		{none, "13125550123", askRegion},
		{none, "(415) 555-2671;447400123456", askRegion},
		{none, "4793120123;447400123456", "[+4793120123 +447400123456]"},
		{none, "0047 93120123", "[+4793120123]"},

		{none, "555012;+447400123456", "[refused +447400123456] Line 2: phone is too short"},
		{none, "312345", "[refused] Line 2: phone is too short"},
		{us, "555012;+555012;jane+x@example.com;+;0000000000", "[refused refused refused refused refused] Line 2: phone"},
	} {
		file := header
		for i, phone := range strings.Split(c.phones, ";") {
			file += fmt.Sprintf("2026-03-02T09:00:00Z,send,%d,%s,203.0.113.7,\n", i, phone)
		}
		s, said := must.Get(settings.Resolve(must.Get(settings.Parse([]byte(c.settings))))), ""
		traffic, err := ReadCSV(strings.NewReader(file), s, func(line string) { said += " " + line })
		got := fmt.Sprint(err)
		if err == nil {
			var read []string
			for _, p := range readPhones(traffic, s) {
				if p.invalid {
					p.E164 = "refused"
				}
				read = append(read, p.E164)
			}
			got = fmt.Sprint(read) + said
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%s under %s: got %q, want %q", c.phones, c.settings, got, c.want)
		}
	}
}

func TestShortPhoneCountsAsRefused(t *testing.T) {
	got, err := summary(t, office+"2026-03-02T09:07:00Z,send,f,555012,198.51.100.1,typo\n", "{}")
	if got != "café{4 1 5 3}; home{1 0 2 2}; typo{1 1 1 0}; throttled×1 from d; validation×1 from f" {
		t.Errorf("got %q, %v", got, err)
	}
}
