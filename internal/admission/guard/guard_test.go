package guard_test

import (
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
)

func TestRestrictsTheNarrowestScope(t *testing.T) {
	for _, tc := range []struct {
		reason          string
		pattern         func(int) string
		room            int
		inside, outside string
	}{
		{"range_restricted", inRange, 8, "+447400123999", "+447400124000"},
		{"prefix_restricted", inPrefix, 40, "+447400999999", "+447401000000"},
		{"country_restricted", inCountry, 100, "+447999999999", "+33612345678"},
		{"unproven_restricted", everywhere, 200, "+33612345678", "+31612340000"},
	} {
		t.Run(tc.reason, func(t *testing.T) {
			f := newFixture(t)
			f.signUp("+31687654321")
			f.wait(day)
			f.flood(1000, tc.pattern)
			f.expect(tc.inside, tc.reason)
			f.expect(tc.outside, "clear")

			newFixture(t).expectRoom(tc.room, tc.pattern)
		})
	}
}

func TestShortNumbersShareNoPrefixAcrossCallingCodes(t *testing.T) {
	f := newFixture(t)
	text := f.text("+29051234")
	text.CallingCode = 290
	f.admit(text)
	if got := f.sent("prefix#+290"); got != 1 {
		t.Errorf("the calling code's prefix counted %d texts, want 1", got)
	}
}

func TestARunOfAThousandGetsAtMostTwenty(t *testing.T) {
	for name, pattern := range map[string]func(int) string{"aligned": inRange, "straddling": straddling, "interleaved": interleaved} {
		for _, gap := range []time.Duration{0, time.Second, time.Minute, 10 * time.Minute} {
			t.Run(name+" every "+gap.String(), func(t *testing.T) {
				f := newFixture(t)
				f.signUp(pattern(1))
				f.signUp(pattern(998))
				f.wait(day)
				admitted := f.flood(1000, func(n int) string {
					f.wait(gap)
					return pattern(max(2, min(n, 997)))
				})
				if admitted > 20 {
					t.Errorf("admitted %d texts", admitted)
				}
				f.expect("+447400500000", "clear")
			})
		}
	}
}

func TestRestrictionsGrowAndEndByThemselves(t *testing.T) {
	wide := []time.Duration{10 * time.Minute, 30 * time.Minute, time.Hour, 2 * time.Hour, 4 * time.Hour, 4 * time.Hour}
	for _, tc := range []struct {
		name    string
		pattern func(int) string
		terms   []time.Duration
		trial   int
	}{
		{"range", inRange, []time.Duration{30 * time.Minute, 6 * time.Hour, 7 * day, 7 * day}, 1},
		{"prefix", inPrefix, wide, 5},
		{"country", inCountry, wide, 20},
		{"unproven", everywhere, wide, 10},
	} {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			f.flood(300, tc.pattern)
			for _, term := range tc.terms {
				f.wait(term - time.Second)
				f.expectRoom(0, tc.pattern)
				f.wait(time.Second)
				f.expectRoom(tc.trial, tc.pattern)
			}
		})
	}
}

func TestARestrictionRunsFromTheTextThatFilledTheScope(t *testing.T) {
	f := newFixture(t)
	f.flood(8, inRange)
	f.wait(30 * time.Minute)
	f.expect(inRange(9), "clear")
}

func TestTheEndOfARestrictionKeepsWhatWasRepaid(t *testing.T) {
	f := newFixture(t)
	f.flood(40, inPrefix)
	for n := range 4 {
		f.verify(inPrefix(900 + n))
	}
	f.wait(10 * time.Minute)
	f.expectRoom(12, inPrefix)
}

func TestAQuietScopeLosesItsDebtAndStrikes(t *testing.T) {
	f := newFixture(t)
	f.flood(50, inPrefix)
	f.wait(14 * day)
	f.expectRoom(40, inPrefix)
	f.wait(10 * time.Minute)
	f.expectRoom(5, inPrefix)
}

func TestARightCodeMakesRoomAtOnce(t *testing.T) {
	for _, tc := range []struct {
		name    string
		pattern func(int) string
		room    int
	}{{"range", inRange, 8}, {"prefix", inPrefix, 3}, {"country", inCountry, 3}} {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			f.flood(200, tc.pattern)
			f.verify(tc.pattern(0))
			f.expectRoom(tc.room, func(n int) string { return tc.pattern(n + 1) })
		})
	}
}

func TestCreditRaisesTheAllowanceUntilItFades(t *testing.T) {
	for age, room := range map[time.Duration]int{0: 140, 8 * time.Hour: 120, 7 * day: 100} {
		f := newFixture(t)
		// The second text dates the ledger. Repaying these two leaves a credit of 40.
		f.flood(2, inCountry)
		for n := range 21 {
			f.signUp(inCountry(500 + n))
		}
		f.wait(age)
		f.expectRoom(room, inCountry)
	}
}

func TestADayOfAttackOnOneCountryLeavesTheOthersOpen(t *testing.T) {
	f := newFixture(t)
	f.flood(1000, func(n int) string { f.wait(day / 1000); return inCountry(n) })
	if got := f.sent("unproven#unproven"); got > 120 {
		t.Errorf("the shared scope counted %d texts, want only those before the first strike", got)
	}
}

func TestAKnownPhonePassesForThirtyDaysFromItsLastCode(t *testing.T) {
	for _, tc := range []struct {
		name   string
		gaps   []time.Duration
		reason string
	}{
		{"lately", []time.Duration{30*day - time.Second}, "known_phone"},
		{"too long ago", []time.Duration{30 * day}, "range_restricted"},
		{"renewed", []time.Duration{20 * day, 20 * day}, "known_phone"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			for _, gap := range tc.gaps {
				f.signUp(inRange(999))
				f.wait(gap)
			}
			f.flood(20, inRange)
			f.expect(inRange(999), tc.reason)
		})
	}
}

func TestDeletingTheRecentItemForgetsThePhone(t *testing.T) {
	f := newFixture(t)
	f.signUp(inRange(999))
	f.flood(20, inRange)
	f.ok(f.table.Delete(t.Context(), guard.RecentKey(f.text(inRange(999)).PhoneKey)))
	f.expect(inRange(999), "range_restricted")
}

func TestACaptchaLiftsARestrictionAndIsCounted(t *testing.T) {
	f := newFixture(t)
	f.flood(8, inRange)
	text := f.text(inRange(9))
	f.expectFor(text, "range_restricted")
	text.CaptchaPassed = true
	f.expectFor(text, "vouched")
	if got := f.sent("country#GB"); got != 9 {
		t.Errorf("counted %d texts, want 9", got)
	}
}

func TestMonitorReportsWhatEnforceWouldRefuse(t *testing.T) {
	f := newFixture(t)
	f.mode = guard.Monitor
	if got := f.flood(500, inRange); got != 500 {
		t.Errorf("admitted %d texts of 500", got)
	}
	f.expect(inRange(999), "range_restricted")
	f.expect(inPrefix(999), "clear")
	f.mode = guard.Enforce
	f.expect(inRange(999), "range_restricted")
}

func TestOffTouchesNothing(t *testing.T) {
	f := newFixture(t)
	f.mode = guard.Off
	s := f.watch(nil)
	f.expect(inRange(0), "off")
	f.verify(inRange(0))
	f.ok(f.guard.Refund(t.Context(), f.admit(f.text(inRange(0)))))
	if len(s.calls) > 0 {
		t.Errorf("store calls: %v", s.calls)
	}
}

func TestARepeatedIDCountsOnce(t *testing.T) {
	for _, tc := range []struct {
		name string
		call func(f *fixture, text guard.Request, admitted guard.Decision)
		room int
	}{
		{"admit", func(f *fixture, text guard.Request, _ guard.Decision) { f.admit(text) }, 38},
		{"withdraw", func(f *fixture, _ guard.Request, d guard.Decision) { f.ok(f.guard.Refund(f.Context(), d)) }, 39},
		{"verified", func(f *fixture, text guard.Request, _ guard.Decision) {
			f.ok(f.guard.Verified(f.Context(), f.mode, text))
		}, 41},
	} {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			f.admit(f.text(inPrefix(998)))
			text := f.text(inPrefix(999))
			d := f.admit(text)
			for range 3 {
				tc.call(f, text, d)
			}
			f.expectRoom(tc.room, inPrefix)
		})
	}
}

func TestWithdrawingARefusalChangesNothing(t *testing.T) {
	f := newFixture(t)
	f.flood(8, inRange)
	f.ok(f.guard.Refund(t.Context(), f.admit(f.text(inRange(9)))))
	f.expectRoom(0, inRange)
}
