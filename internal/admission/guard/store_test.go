package guard

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

func TestLimitsHoldAcrossParallelInstances(t *testing.T) {
	for _, c := range []struct {
		name    string
		from    func(int64) Source
		pattern func(int) string
		limit   int64
	}{
		{"range", newNetworks, interleaved, 18}, {"address", oneAddress, inCountry, 20},
		{"prefix", newNetworks, inPrefix, 40}, {"newcomers", newNetworks, inCountry, 90},
	} {
		f := newFixture(t)
		f.from = c.from
		const crowd = 200
		// Every request reads before any writes, so none sees a full scope.
		var reading, done sync.WaitGroup
		reading.Add(crowd)
		var admitted atomic.Int64
		for i := range crowd {
			waitForOthers := sync.OnceFunc(func() { reading.Done(); reading.Wait() })
			instance := f.instance(&spy{Admin: f.table, before: func(c call) error {
				if c.op != "get" {
					waitForOthers()
				}
				return nil
			}})
			done.Go(func() {
				d, _, err := f.ask(instance, f.text(c.pattern(i)))
				waitForOthers()
				if err == nil && !d.Refused {
					admitted.Add(1)
				}
			})
		}
		done.Wait()
		if n := admitted.Load(); n > c.limit || n == 0 || f.sent("country#GB") != n {
			t.Errorf("%s: admitted %d of at most %d, and counted %d", c.name, n, c.limit, f.sent("country#GB"))
		}
	}
}

func TestALostRaceIsRefusedAndUncounted(t *testing.T) {
	f := newFixture(t)
	f.flood(39, inPrefix)
	rival := f.guard
	overtake := sync.OnceFunc(func() { _, _, _ = f.ask(rival, f.text(inPrefix(50))) })
	f.watch(func(c call) error {
		if c.op == "add" {
			overtake()
		}
		return nil
	})
	f.expect("+447400800000", "prefix_restricted")
	if inRange, inCountry := f.sent("range#+447400800"), f.sent("country#GB"); inRange != 0 || inCountry != 40 {
		t.Errorf("the range counted %d texts and the country %d, want 0 and 40", inRange, inCountry)
	}
}

func TestAStoreFaultIsAnErrorAndCountsNothing(t *testing.T) {
	healthy := newFixture(t)
	all := healthy.watch(nil)
	healthy.expect(inRange(0), "clear")
	for _, failing := range all.calls {
		f := newFixture(t)
		f.watch(func(c call) error {
			if c == failing {
				return store.ErrUnavailable
			}
			return nil
		})
		if _, _, err := f.ask(f.guard, f.text(inRange(0))); !errors.Is(err, store.ErrUnavailable) || f.ledgers() != nil {
			t.Errorf("%s %s: got %v, leaving %v", failing.op, failing.key, err, f.ledgers())
		}
	}
}

func TestStoreCalls(t *testing.T) {
	f := newFixture(t)
	f.establish(5)
	s := f.watch(nil)
	f.from = usersNetwork
	f.expect(inCountry(500), "clear")
	expectCalls := func(what, want string, act func()) {
		s.calls = nil
		act()
		counts := map[string]int{}
		for _, c := range s.calls {
			counts[c.op]++
		}
		if got := fmt.Sprint(counts); got != want {
			t.Errorf("%s: got %s, want %s", what, got, want)
		}
	}
	var d Decision
	expectCalls("a text", "map[add:6 get:9]", func() { d = f.expect(inCountry(501), "clear") })
	expectCalls("a right code", "map[add:4 get:6 swap:1]", func() { f.verify(inCountry(501), d) })
	f.from = newNetworks
	f.expect(inCountry(502), "clear")
	expectCalls("a text from a new network", "map[add:7 get:9]", func() { f.expect(inCountry(503), "clear") })
	f.wait(3 * time.Hour)
	expectCalls("a text that settles every balance, and reloads the overrides", "map[add:7 get:10]", func() { f.expect(inCountry(503), "clear") })
	f.flood(20, inRange)
	expectCalls("a refusal in a flood", "map[get:10]", func() { f.expect(inRange(0), "range_restricted") })
}

func TestWritesExpireAndNameNoPhone(t *testing.T) {
	f := newFixture(t)
	s := f.watch(nil)
	f.signUp(inRange(456))
	f.flood(30, inRange)
	for _, c := range s.calls {
		if strings.Contains(c.key, inRange(456)[:11]) || c.op != "get" && c.expires.Sub(f.now) != 30*24*time.Hour {
			t.Errorf("%+v", c)
		}
	}
}

// fillCredit takes the users' network, one prefix and their country over their caps of credit.
func (f *fixture) fillCredit() {
	f.from = usersNetwork
	for i := range 300 {
		f.signUp(inPrefix(i))
	}
}

func TestScopesOverTheirCapOfCreditAreRepaidOnlyNowAndThen(t *testing.T) {
	f := newFixture(t)
	f.fillCredit()
	s := f.watch(nil)
	for i := range 50 {
		f.signUp(inPrefix(300 + i))
	}
	for _, kind := range []string{"prefix", "network", "country"} {
		writes := slices.DeleteFunc(slices.Clone(s.calls), func(c call) bool { return c.op == "get" || !strings.Contains(c.key, "#"+kind+"#") })
		if len(writes) < 54 || len(writes) > 56 {
			t.Errorf("%s: %d writes for 50 texts and their codes", kind, len(writes))
		}
	}
}

func TestARightCodeLeavesItsAddressInCredit(t *testing.T) {
	f := newFixture(t)
	f.from = func(int64) Source { return Source{Address: "HOME", Network: "USERS"} }
	f.signUp(inCountry(900))
	home, err := readAccounts(t.Context(), f.table, f.now, scope{address, "GB/address/HOME"})
	f.ok(err)
	if credit := home[0].credit(); credit != 9 {
		t.Errorf("its credit is %d", credit)
	}
}

func TestARangesLoneVerifiedTextIsForgivenInPlaceOfBeingRepaid(t *testing.T) {
	f := newFixture(t)
	f.signUp(inRange(999))
	f.wait(2 * time.Hour)
	f.expectRoom(18, inRange)
}

func TestARightCodeRepaysAccountsThatCannotBeRead(t *testing.T) {
	f := newFixture(t)
	first, healthy := f.expect(inRange(999), "clear"), f.guard
	f.expectRoom(17, inRange)
	f.watch(func(c call) error {
		if c.op == "get" {
			return store.ErrUnavailable
		}
		return nil
	})
	f.verify(inRange(999), first)
	f.guard = healthy
	f.expectRoom(10, inRange)
}

func TestABalanceIsNotWrittenOntoAScopeThatWasClearedSinceItWasRead(t *testing.T) {
	f := newFixture(t)
	f.flood(18, inRange)
	f.wait(30 * time.Hour)
	unblock := sync.OnceFunc(func() {
		for _, name := range []string{"+447400122", "+447400123"} {
			f.ok(f.table.Delete(t.Context(), scope{numberRange, name}.key()))
		}
	})
	f.watch(func(c call) error {
		if c.op == "add" {
			unblock()
		}
		return nil
	})
	f.expect(inRange(999), "clear")
	f.expectRoom(17, inRange)
}
