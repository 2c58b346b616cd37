package replay

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestTimesAsToolsPrintThem(t *testing.T) {
	want := time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC)
	for after, texts := range map[time.Duration][]string{
		0: {
			"2026-03-02 09:00", "2026-03-02T09:00Z", "2026-03-02t09:00:00z", "2026/3/2 9:00", "2026-03-02 09:00:00 Z", "20260302T090000Z",
			"2026-03-02 09:00:00 +0000 UTC", "2026-03-02 10:00:00 +0100 CET m=+0.000012", "2026-03-02 06:00:00 -0300 -03",
			"2026-03-02 14:30:00+05:30", "2026-03-02 05:30:00 -0330", "2026-03-02 10:00:00+01", "2026-03-02 10:00 GMT+1",
			"2026-03-02T10:00+01:00[Europe/Paris]", "2026-03-02T09:00Z[UTC]", "Mon Mar 02 2026 10:00:00 GMT+0100 (Central European Standard Time)",
			"Mon, 02 Mar 2026 09:00:00 GMT", "02/Mar/2026:09:00:00 +0000", "02.03.2026 09:00", "March 2, 2026, 9:00\u202fAM",
			"2026-03-02 9:00:00 pm +12:00", "1772442000", "1772442000.0", "1772442000000",
		},
		250 * time.Millisecond: {
			"2026-03-02 09:00:00,250", "2026-03-02 09:00:00.2500000 +00:00", "2026-03-02 09:00:00.25 UTC", "Mar 2, 2026 @ 09:00:00.250",
			"1772442000.25", "1772442000250", "1772442000250000", "1772442000250000000",
		},
	} {
		for _, text := range texts {
			if got, err := parseTime(text); !got.Equal(want.Add(after)) {
				t.Errorf("%s: got %v, %v", text, got, err)
			}
		}
	}
}

func TestTimeThatCouldMeanTwoMomentsIsRefused(t *testing.T) {
	for want, texts := range map[string][]string{
		"starts with its year": {"03/02/2026 09:00", "03-02-2026 09:00", "02.03.26 09:00", "2026-03-02", "46083.37", "20260302090000", "2026-02-30 09:00", ""},
		"as an offset":         {"2026-03-02 09:00:00 CST", "2026-03-02T09:00[Europe/Paris]", "2026-03-02 09:00 +2500"},
	} {
		for _, text := range texts {
			if got, err := parseTime(text); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%s: got %v, %v", text, got, err)
			}
		}
	}
}
