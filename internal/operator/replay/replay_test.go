package replay

import (
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/test/must"
)

// summary replays a file, and spells out each label's tally and each cause.
func summary(t *testing.T, file, settingsJSON string) (string, error) {
	s := must.Get(Settings(must.Get(settings.Parse([]byte(settingsJSON)))))
	traffic, err := ReadCSV(strings.NewReader(file), s, func(string) {})
	if err != nil {
		return "", err
	}
	result := must.Get(Run(t.Context(), traffic, s, func(string) {}))
	var parts []string
	for _, label := range slices.Sorted(maps.Keys(result.Labels)) {
		parts = append(parts, fmt.Sprint(label, *result.Labels[label]))
	}
	var causes []string
	for cause, r := range result.Refusals {
		causes = append(causes, fmt.Sprintf("%s×%d from %s", cause.Reason, r.Visits, r.FirstID))
	}
	slices.Sort(causes)
	return strings.Join(append(parts, causes...), "; "), nil
}

const header = "time,event,id,phone,ip,label\n"

// office is four colleagues on one address, the last of whom meets its limit, and one user elsewhere.
const office = header + `2026-03-02T09:00:00Z,send,a,+447400000001,203.0.113.7,café
2026-03-02T09:00:00Z,verify,a,+447400000001,203.0.113.7,café
2026-03-02T09:01:00Z,send,b,+447400000002,203.0.113.7,café
2026-03-02T09:02:00Z,send,c,+447400000003,203.0.113.7,café
2026-03-02T09:03:00Z,send,d,+447400000004,203.0.113.7,café
2026-03-02T09:04:00Z,resend,d,+447400000004,203.0.113.7,café
2026-03-02T09:05:00Z,send,e,+12015550123,2001:db8::1,home
2026-03-02T09:06:00Z,resend,e,+12015550123,2001:db8::1,home
2026-03-02T09:06:30Z,verify,e,+12015550123,2001:db8::1,home
`

const officeSummary = "café{4 1 5 3}; home{1 0 2 2}; throttled×1 from d"

func TestEveryUsualExportGivesTheSameResult(t *testing.T) {
	replace := func(oldNew ...string) string { return strings.NewReplacer(oldNew...).Replace(office) }
	rows := strings.SplitAfter(strings.TrimPrefix(office, header), "\n")
	slices.Reverse(rows)
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		return must.Get(unicode.UTF16(order, mark).NewEncoder().String(replace(",", "\t", "\n", "\r\n")))
	}
	for name, file := range map[string]string{
		"as it is":            office,
		"byte-order mark":     "\uFEFF" + office,
		"UTF-16, with tabs":   utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16, no mark":     utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"Windows-1252":        must.Get(charmap.Windows1252.NewEncoder().String(office)),
		"semicolons":          "sep=;\n" + replace(",", ";"),
		"pipes and padding":   replace(",", " | "),
		"old Mac lines":       replace("\n", "\r"),
		"a title and gaps":    "Texts in March,,,\n\n" + replace("\n", "\n,,,,,\n\n"),
		"header's case":       replace(header, "Time, EVENT ,Id,Phone,IP,Label\n", "send", "Send"),
		"quoted":              `"` + strings.TrimSuffix(replace(",", `","`, "\n", "\"\n\""), `"`),
		"another column":      replace(",ip,", ",ip,note,", ",café", `,"a, b",café`, ",home", ",,home"),
		"newest first":        header + strings.Join(rows, ""),
		"two exports":         replace("2026-03-02T09:05", header+"2026-03-02T09:05"),
		"SQL times":           replace("T09", " 09", "Z,", ".000+00,"),
		"another zone":        replace("T09:01:00Z", "T10:01:00+01:00", "T09:02:00Z", " 09:02:00 UTC", "T09:03:00Z", " 09:03:00"),
		"phones as numbers":   replace("+44", "44", "+12015550123", "12015550123.0"),
		"phones as text":      replace("+12015550123", `="+1 (201) 555-0123"`, "+44", "'+44"),
		"ports and masks":     replace("203.0.113.7", "203.0.113.7/32", "2001:db8::1", "[2001:db8::1]:443"),
		"one phone, two ways": replace("verify,a,+44", "verify,a,+440"),
		"minutes only":        replace("T09", " 09", ":00Z,", ","),
		"Go's times":          replace("T09", " 09", "Z,", " +0000 UTC,"),
		"SQL's nulls":         replace("verify,a,+447400000001,203.0.113.7,café", "verify,a,NULL,NULL,NULL", "verify,e,+12015550123,2001:db8::1,home", `verify,e,\N,(null),[NULL]`),
		"a script's nulls":    replace("verify,a,+447400000001,203.0.113.7,café", "verify,a,None,None,None", "verify,e,+12015550123,2001:db8::1,home", "verify,e,NaN,<NA>,"),
		"psql":                replace(header, "time | event | id | phone | ip | label\n---+---+---+---+---+---\n", ",", " | ") + "(9 rows)\n\nTime: 0.412 ms\n",
		"psql in German":      office + "(9 Zeilen)\n",
		"mysql":               "+---+\n|" + replace(",", "|", "\n", "|\n|") + "\n+---+---+\n9 rows in set (0,00 sec)\n",
		"sqlcmd":              replace(header, header+"----,-----,--,-----,--,-----\n") + "\n(9 rows affected)\n\nCompletion time: 2026-03-02T10:00:00\n",
		"SQL*Plus":            office + "\n9 rows selected.\n",
		"a long other column": replace(",label\n", ",label,note\n", ",home", ",home,"+strings.Repeat("x", 100_000)),
		"many blank lines":    replace(header, header+strings.Repeat("\n", maxLine+1)),
		"only on the send":    replace("resend,e,+12015550123,2001:db8::1,home", "resend,e,,NULL,", "verify,e,+12015550123,2001:db8::1,home", "verify,e"),
	} {
		if got, err := summary(t, file, "{}"); got != officeSummary {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestLegacyCodePageIsNotGuessedInSilence(t *testing.T) {
	var said []string
	note := func(line string) { said = append(said, line) }
	must.Get(ReadCSV(strings.NewReader(must.Get(charmap.Windows1252.NewEncoder().String(office))), must.Get(settings.Resolve()), note))
	if len(said) != 1 || !strings.HasPrefix(said[0], "Line 2 is not UTF-8") {
		t.Errorf("got %q", said)
	}
}

func TestBadFileNamesTheLineAndTheCause(t *testing.T) {
	replace := func(old, replacement string) string { return strings.Replace(office, old, replacement, 1) }
	for want, file := range map[string]string{
		"line 1: the header has no column named time":  "",
		"line 2: the header has no column named ip;":   "Title\n" + replace(",ip,", ",address,"),
		"line 1: two columns are named phone":          replace("label", "Phone"),
		"no rows":                                      header,
		`line 4: time "03/02/2026 09:01"`:              replace("2026-03-02T09:01:00Z", "03/02/2026 09:01"),
		`line 6: time "46083.37"`:                      "Title\n\n" + replace("2026-03-02T09:01:00Z", "46083.37"),
		`line 3: event "check"`:                        replace("verify", "check"),
		"line 4: id is empty":                          replace(",b,", ",,"),
		"line 4: phone is in scientific notation":      replace("+447400000002", "4.474E+11"),
		"line 4: phone has no country calling code":    replace("+447400000002", "07400 000002"),
		"line 4: phone is empty":                       replace("+447400000002", ""),
		"line 3: phone differs":                        replace("verify,a,+447400000001", "verify,a,+447400000009"),
		"line 7: label differs":                        replace("café\n2026-03-02T09:05", "bot\n2026-03-02T09:05"),
		`line 2: ip "203.0.113"`:                       replace("203.0.113.7", "203.0.113"),
		"line 2: it has 7 cells":                       replace("café", "café, upstairs"),
		"line 2: label has a quote that is not closed": replace("café", `"café`),
		"line 3: id is empty":                          replace("verify,a", "verify,NULL"),
		`line 11: time "9 users"`:                      office + "9 users\n",
		"line 11: this id has a resend":                office + "2026-03-02T09:07:00Z,resend,f,,,\n",
	} {
		if _, err := summary(t, file, "{}"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEveryLimitAppliesAndNamesItself(t *testing.T) {
	for settingsJSON, want := range map[string]string{
		`{"throttle.earned_per_verification":2}`:                      "café{4 0 5 5}; home{1 0 2 2}",
		`{"throttle.send":"9/1h","sms.daily_budget":6}`:               "café{4 0 5 5}; home{1 1 2 1}; budget×1 from e",
		`{"throttle.send":"9/1h","sms.allowed_countries":["GB"]}`:     "café{4 0 5 5}; home{1 1 2 0}; destination_not_allowed×1 from e",
		`{"throttle.send":"9/1h","auth.otp_per_phone_max_per_day":1}`: "café{4 1 5 4}; home{1 1 2 1}; phone_limit×1 from d; phone_limit×1 from e",
		`{"throttle.verify":"1/1h"}`:                                  "café{4 3 5 1}; home{1 0 2 2}; throttled×3 from b",
	} {
		if got, err := summary(t, office, settingsJSON); got != want {
			t.Errorf("%s: got %q, %v", settingsJSON, got, err)
		}
	}
	if got, err := summary(t, header+"2026-03-02T09:00:00Z,send,a,+44740012345678,203.0.113.7,\n", "{}"); got != "{1 1 1 0}; validation×1 from a" {
		t.Errorf("a phone that the API would refuse: got %q, %v", got, err)
	}
}

func TestTheGuardRefusesARunInAnyOrderOfRows(t *testing.T) {
	var rows []string
	for i := range 100 {
		at := time.Date(2026, 3, 2, 9, 0, i/10, 0, time.UTC).Format(time.RFC3339)
		rows = append(rows, fmt.Sprintf("%s,send,%02d,+4474001230%02d,2001:%x::1,bot\n", at, i, i, i))
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	if got, err := summary(t, header+strings.Join(rows, ""), "{}"); got != "bot{100 82 100 18}; range_restricted×82 from 18" {
		t.Errorf("got %q, %v", got, err)
	}
}

func FuzzReadCSV(f *testing.F) {
	f.Add(office)
	f.Add("ip;phone;id;event;time\r::1;=\"+12015550123\";\"a\rb\";send;2026/03/02 09:00:00")
	f.Fuzz(func(t *testing.T, file string) {
		if _, err := summary(t, file, "{}"); err != nil && !strings.HasPrefix(err.Error(), "line ") && !strings.Contains(err.Error(), "no rows") {
			t.Errorf("no line in %q", err)
		}
	})
}

// endless is a file that never ends.
type endless string

func (e endless) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat(string(e), len(p)/len(e)+1)), nil
}

func TestHugeInputGetsAShortErrorThatStatesTheLimits(t *testing.T) {
	const row = header + "2026-03-02T09:00:00Z,send,"
	for _, c := range []struct {
		start string
		rest  endless
		want  string
	}{
		{"", ",", "line 1: it is too long: " + limits},
		{header, ",", "line 2: it is too long: " + limits},
		{row, "x", "line 2: it is too long: " + limits},
		{row + `"`, "x\n", "line 2: it has a quote that is not closed, or is too long: " + limits},
		{row + `"`, "\n", "line 2: it has a quote that is not closed, or is too long: " + limits},
		{row + strings.Repeat("x", maxCell+1) + "\n", "x", `x"... is too long: ` + limits},
		{header + strings.Repeat("x", maxCell) + "\n", "x", `x"... must be`},
	} {
		_, err := ReadCSV(io.MultiReader(strings.NewReader(c.start), c.rest), must.Get(settings.Resolve()), func(string) {})
		if got := fmt.Sprint(err); !strings.Contains(got, c.want) || len(got) > 250 {
			t.Errorf("got %.300q, want %q", got, c.want)
		}
	}
}
