package guard_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/admission/ledger"
	"github.com/phone-otp/phone-otp/internal/store"
)

func TestLimitsHoldAcrossParallelInstances(t *testing.T) {
	for _, c := range []struct {
		name    string
		from    func(int64) ledger.Source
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
				d, err := instance.Admit(t.Context(), f.rules, f.text(c.pattern(i)))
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

func TestALostRaceIsUncountedAndItsRetryAfterACaptchaCounted(t *testing.T) {
	f := newFixture(t)
	f.flood(39, inPrefix)
	rival, rivalGuard := guard.Decision{}, f.guard
	overtake := sync.OnceFunc(func() { rival, _ = rivalGuard.Admit(t.Context(), f.rules, f.text(inPrefix(50))) })
	f.watch(func(c call) error {
		if c.op == "add" {
			overtake()
		}
		return nil
	})
	text := f.text(inRange(0))
	text.Phone.E164 = "+447400800000"
	f.expectFor(text, "prefix_restricted")
	afterRace := f.sent("range#+447400800")
	f.ok(rivalGuard.Refund(t.Context(), rival))
	text.CaptchaPassed = true
	f.expectFor(text, "clear")
	if afterRetry := f.sent("range#+447400800"); afterRace != 0 || afterRetry != 1 {
		t.Errorf("the range counted %d texts and then %d, want 0 and 1", afterRace, afterRetry)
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
		if _, err := f.guard.Admit(t.Context(), f.rules, f.text(inRange(0))); !errors.Is(err, store.ErrUnavailable) || f.ledgers() != nil {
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
	var d guard.Decision
	expectCalls("a text", "map[add:6 get:6]", func() { d = f.expect(inCountry(501), "clear") })
	expectCalls("a right code", "map[add:4 get:6 swap:1]", func() { f.verify(inCountry(501), d) })
	f.from = newNetworks
	f.expect(inCountry(502), "clear")
	expectCalls("a text from a new network", "map[add:7 get:7]", func() { f.expect(inCountry(503), "clear") })
	f.wait(3 * time.Hour)
	expectCalls("a text that settles every balance, and reloads the overrides", "map[add:7 get:8]", func() { f.expect(inCountry(503), "clear") })
	f.flood(20, inRange)
	expectCalls("a refusal in a flood, which reads each account in debt twice", "map[get:12]", func() { f.expect(inRange(0), "range_restricted") })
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

func TestBusyScopesTakeAWriteForEveryTenTextsAndRightCodes(t *testing.T) {
	f := newFixture(t)
	f.fillCredit()
	s := f.watch(nil)
	for i := range 50 {
		f.signUp(inPrefix(300 + i))
	}
	for _, kind := range []string{"prefix", "network", "country"} {
		writes := slices.DeleteFunc(slices.Clone(s.calls), func(c call) bool { return c.op == "get" || !strings.Contains(c.key, "#"+kind+"#") })
		if len(writes) < 9 || len(writes) > 11 {
			t.Errorf("%s: %d writes for 50 texts and their codes", kind, len(writes))
		}
	}
}

func TestPayingInBatchesNeitherPassesALimitNorWastesMuchCredit(t *testing.T) {
	// The prefix has a credit of about 340, a cap of 300 and a limit of 40. Instances that send twice waste what is over the cap.
	for instances, want := range map[int][2]int{1: {370, 390}, 7: {335, 390}, 300: {335, 350}, 600: {370, 390}} {
		f := newFixture(t)
		f.fillCredit()
		guards, admitted := make([]*guard.Guard, instances), 0
		for i := range guards {
			guards[i] = f.instance(f.table)
		}
		before := f.sent("prefix#+447400")
		for i := range 600 {
			f.guard = guards[i*instances/600]
			if !f.admit(f.text(fmt.Sprintf("+447400%03d999", i))).Refused {
				admitted++
			}
		}
		if counted := f.sent("prefix#+447400") - before; admitted < want[0] || admitted > want[1] || counted < int64(admitted) {
			t.Errorf("%d instances: %d admitted and %d counted", instances, admitted, counted)
		}
	}
}

func TestBatchesThatWereNotUsedInTimeAddNothingToTheCap(t *testing.T) {
	f := newFixture(t)
	f.fillCredit()
	guards := make([]*guard.Guard, 50)
	for i := range guards {
		guards[i] = f.instance(f.table)
		f.guard = guards[i]
		f.signUp(inPrefix(2 * i))
		f.signUp(inPrefix(2*i + 1))
	}
	f.wait(time.Minute)
	admitted := 0
	for i := range 900 {
		if f.guard = guards[i%50]; !f.admit(f.text(fmt.Sprintf("+447400%03d999", i))).Refused {
			admitted++
		}
	}
	if admitted < 335 || admitted > 390 {
		t.Errorf("%d admitted, with a credit of about 340 and a limit of 40", admitted)
	}
}

func TestARightCodeLeavesItsAddressInCredit(t *testing.T) {
	f := newFixture(t)
	f.from = func(int64) ledger.Source { return ledger.Source{Address: "HOME", Network: "USERS"} }
	f.signUp(inCountry(900))
	address, err := f.ledger.Read(t.Context(), f.now, ledger.Scope{Kind: ledger.Address, Name: "GB/address/HOME"})
	f.ok(err)
	if credit := address[0].Credit(); credit != 9 {
		t.Errorf("its credit is %d", credit)
	}
}

func TestAStaleReadRefusesNobody(t *testing.T) {
	f := newFixture(t)
	first := f.expect(inRange(999), "clear")
	f.expectRoom(17, inRange)
	f.guard = f.instance(f.snapshot())
	f.verify(inRange(999), first)
	f.expectRoom(10, inRange)
}

// snapshot is the table with stale reads that show it as it is now.
func (f *fixture) snapshot() store.Store {
	stale := staleReads{f.table, map[string]store.Item{}}
	f.ok(f.table.Scan(f.Context(), ledger.KeyPrefix, func(key string, item store.Item) error { stale.past[key] = item; return nil }))
	return stale
}

// staleReads answers every GetStale from a moment in the past.
type staleReads struct {
	store.Store
	past map[string]store.Item
}

func (s staleReads) GetStale(_ context.Context, key string) (store.Item, error) {
	return s.past[key], nil
}

func TestStaleReadsNeitherPassALimitNorLetBatchesTakeAllTheCredit(t *testing.T) {
	f := newFixture(t)
	f.fillCredit()
	stale, admitted := f.snapshot(), 0
	for i := range 600 {
		if i%2 == 0 {
			f.guard = f.instance(stale)
		}
		if !f.admit(f.text(fmt.Sprintf("+447400%03d999", i))).Refused {
			admitted++
		}
	}
	prefix, err := f.ledger.Read(t.Context(), f.now, ledger.Scope{Kind: ledger.Prefix, Name: "+447400"})
	f.ok(err)
	if admitted < 335 || prefix[0].Debt() != 40 {
		t.Errorf("%d admitted, leaving a debt of %d", admitted, prefix[0].Debt())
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
			f.ok(f.table.Delete(t.Context(), ledger.Scope{Kind: ledger.Range, Name: name}.Key()))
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
