package guard

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

func TestRestrictsTheNarrowestScopeThatExplainsTheTexts(t *testing.T) {
	for _, c := range []struct {
		reason  string
		from    func(int64) Source
		pattern func(int) string
		texts   int
	}{
		{"range_restricted", newNetworks, inRange, 18},
		{"address_restricted", oneAddress, inCountry, 20},
		{"prefix_restricted", newNetworks, inPrefix, 40},
		// The network's own 12, and the pool's 50.
		{"suspects_restricted", oneNetwork, inCountry, 62},
		// The pool's 300, and the credit that the first user earned it.
		{"newcomers_restricted", newNetworks, inCountry, 309},
		// Two for each of 40 countries, and the pool's 130.
		{"unproven_restricted", newNetworks, everywhere, 210},
	} {
		t.Run(c.reason, func(t *testing.T) {
			f := newFixture(t)
			f.establish(100)
			f.from = c.from
			f.expectRoom(c.texts, c.pattern)
			f.expect(c.pattern(c.texts+9), c.reason)
			f.from = usersNetwork
			f.expect("+447999999999", "clear")
		})
	}
}

func TestBotsFromFewSourcesLeaveTheCountryOpenToNewNetworks(t *testing.T) {
	f := newFixture(t)
	f.establish(100)
	f.from = func(n int64) Source { return newNetworks(-1 - n%50) }
	f.flood(2000, inCountry)
	f.from = newNetworks
	f.expect("+447999999999", "clear")
}

func TestCreditIsCappedSoHistoryCannotHideAnAttack(t *testing.T) {
	f := newFixture(t)
	f.establish(1000)
	f.from = usersNetwork
	// The network's credit of 1,000 and at most a quarter more, its own 12, and the suspects' 50.
	if texts := f.flood(3000, inCountry); texts < 1062 || texts > 1312 {
		t.Errorf("%d texts after 9,000 were earned", texts)
	}
}

func TestCreditFades(t *testing.T) {
	f := newFixture(t)
	f.establish(100)
	f.wait(10 * day)
	if texts := f.flood(400, inCountry); texts > 95 {
		t.Errorf("%d texts, where a country with no history gets 90", texts)
	}
}

func TestShortNumbersShareNoPrefixAcrossCallingCodes(t *testing.T) {
	f := newFixture(t)
	f.expectRoom(40, func(n int) string { return fmt.Sprintf("+68%03d000", n*3) })
	f.expect("+69123456", "clear")
}

func TestARunOfAThousandGetsAtMostTwenty(t *testing.T) {
	for _, length := range []time.Duration{0, time.Hour, day, 7 * day} {
		for name, pattern := range map[string]func(int) string{"one range": inRange, "two": straddling, "two in turn": interleaved} {
			f := newFixture(t)
			f.establish(100)
			f.from = usersNetwork
			if texts := f.floodOver(length, 1000, pattern); texts < 18 || texts > 20 {
				t.Errorf("%s over %v: %d texts", name, length, texts)
			}
		}
	}
}

func TestBotThatKeepsAskingGainsLittleByWaiting(t *testing.T) {
	f := newFixture(t)
	f.establish(100)
	f.from = func(n int64) Source { return newNetworks(-1 - n%20) }
	f.flood(1000, inCountry)
	// Only the pool leaks, and not each of the 20 addresses.
	if texts := f.floodOver(day, 5000, inCountry); texts > 24 {
		t.Errorf("%d more texts in a day", texts)
	}
}

// However many are refused meanwhile, a restriction ends: one text leaks through, and its code pays for more.
func TestUsersEarnTheirWayOutOfEveryWideRestriction(t *testing.T) {
	for name, c := range map[string]struct {
		from    func(int64) Source
		pattern func(int) string
	}{
		"prefix": {newNetworks, inPrefix}, "suspects": {oneNetwork, inCountry}, "newcomers": {newNetworks, inCountry}, "unproven": {newNetworks, everywhere},
	} {
		f := newFixture(t)
		f.from = c.from
		f.flood(300, c.pattern)
		refused := 0
		for minute := range 240 {
			f.wait(time.Minute)
			number := c.pattern(320 + minute*40)
			if d := f.admit(f.text(number)); d.Refused {
				refused++
			} else {
				f.verify(number, d)
			}
		}
		if refused == 0 || refused > 60 {
			t.Errorf("%s: users were refused for %d minutes", name, refused)
		}
	}
}

func TestANarrowRestrictionEndsOnceItIsLeftAlone(t *testing.T) {
	f := newFixture(t)
	f.expectRoom(18, inRange)
	f.wait(6 * time.Hour)
	f.expectRoom(3, inRange)
}

func TestAUserWhoTriesNowAndThenDoesNotKeepARangeClosed(t *testing.T) {
	f := newFixture(t)
	f.expectRoom(18, inRange)
	if texts := f.floodOver(3*time.Hour, 6, inRange); texts != 1 {
		t.Errorf("%d of six tries in three hours got through", texts)
	}
}

func TestARightCodeMakesRoomAtOnce(t *testing.T) {
	for _, repaid := range []int{10, 3} {
		f := newFixture(t)
		f.rules.TextsPerVerification = repaid
		first := f.expect(inRange(999), "clear")
		f.expectRoom(17, inRange)
		f.verify(inRange(999), first)
		f.expectRoom(repaid, inRange)
	}
}

func TestAKnownPhonePassesForThirtyDaysFromItsLastCode(t *testing.T) {
	f := newFixture(t)
	f.signUp(inRange(999))
	f.wait(30*day - time.Second)
	f.flood(30, inRange)
	f.expect(inRange(999), "known_phone")
	f.wait(time.Second)
	f.expect(inRange(999), "range_restricted")
}

func TestDeletingItsItemForgetsAKnownPhone(t *testing.T) {
	f := newFixture(t)
	f.signUp(inRange(999))
	f.flood(30, inRange)
	f.ok(f.table.Delete(t.Context(), KnownKey("sms", f.text(inRange(999)).PhoneKey)))
	f.expect(inRange(999), "range_restricted")
}

func TestACaptchaLiftsARestrictionWithoutRefillingThePoolForBots(t *testing.T) {
	f := newFixture(t)
	f.expectRoom(90, inCountry)
	text := f.text(inCountry(900))
	text.Vouch = func() bool { return true }
	f.verify(inCountry(900), f.expectFor(text, "vouched"))
	f.expect(inCountry(901), "newcomers_restricted")

	f.from = func(int64) Source { return text.Source }
	f.expect(inCountry(902), "clear")
}

func TestMonitorKeepsTheLedgersThatEnforceWould(t *testing.T) {
	run := func(mode settings.GuardMode) (objections []string, ledgers []string) {
		f := newFixture(t)
		f.rules.Mode = mode
		// One user in 15 verifies, after a resend.
		for i := range 600 {
			f.wait(time.Minute)
			send, resend, code := f.text(inCountry(i)), f.text(inCountry(i)), f.text(inCountry(i))
			d := f.admit(send)
			if d.Refused || d.Flagged {
				objections = append(objections, fmt.Sprint(i, d.Reason))
			}
			if i%15 != 0 || d.Refused {
				continue
			}
			resend.Charge = d.Charge
			if resent := f.admit(resend); !resent.Refused {
				d = resent
			}
			f.repay(code, d)
		}
		return objections, f.ledgers()
	}
	refused, enforced := run(settings.GuardEnforce)
	flagged, monitored := run(settings.GuardMonitor)
	if len(refused) < 50 || !slices.Equal(refused, flagged) || !slices.Equal(enforced, monitored) {
		t.Errorf("%d refused and %d flagged, leaving %d and %d items", len(refused), len(flagged), len(enforced), len(monitored))
	}
}

func TestOffTouchesNothing(t *testing.T) {
	f := newFixture(t)
	f.rules.Mode = settings.GuardOff
	s := f.watch(nil)
	f.verify(inRange(0), f.expect(inRange(0), ""))
	if len(s.calls) > 0 {
		t.Errorf("calls: %v", s.calls)
	}
}

func TestARepeatedIDCountsOnce(t *testing.T) {
	f := newFixture(t)
	text := f.text(inRange(0))
	f.admit(text)
	f.admit(text)
	f.expectRoom(17, inRange)
}

func TestARefundedTextLeavesNoTrace(t *testing.T) {
	f := newFixture(t)
	f.flood(17, inRange)
	for range 3 {
		f.expect(inRange(500), "clear")
		f.ok(store.Undo(t.Context(), f.table, f.undo))
		f.wait(time.Minute)
	}
	f.expectRoom(1, inRange)
	f.expect(inRange(500), "range_restricted")
	f.ok(store.Undo(t.Context(), f.table, f.undo))
	f.expectRoom(0, inRange)
	f.wait(2 * time.Hour)
	f.expectRoom(1, inRange)
}
