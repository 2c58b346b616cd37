package guard

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/store/memory"
)

// A fixture is a guard on an empty table, with a clock that the test moves.
type fixture struct {
	*testing.T
	table *memory.Store
	guard *Guard
	rules settings.Guard
	now   time.Time
	// from gives each request's source. By default each has a network of its own.
	from func(n int64) Source
	// undo holds the charges of the last text.
	undo *store.UndoLog
	ids  atomic.Int64
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{
		T: t, table: memory.New(), rules: settings.Guard{Mode: settings.GuardEnforce, TextsPerVerification: 10},
		now: time.Date(2026, time.March, 2, 12, 0, 0, 0, time.UTC), from: newNetworks,
	}
	f.guard = f.instance(f.table)
	return f
}

func (f *fixture) instance(s store.Store) *Guard {
	return New(s, func() time.Time { return f.now })
}

// Each of these gives the nth number of a pattern.
func inRange(n int) string     { return fmt.Sprintf("+447400123%03d", n%1000) }
func inPrefix(n int) string    { return fmt.Sprintf("+447400%03d000", n*3%1000) }
func inCountry(n int) string   { return fmt.Sprintf("+447%03d%03d000", n%1000, n/1000*3) }
func everywhere(n int) string  { return fmt.Sprintf("+%d7%03d555000", 60+n%40, n/40) }
func straddling(n int) string  { return fmt.Sprintf("+%d", 447400999500+n) }
func interleaved(n int) string { return straddling(n/2 + n%2*500) }

// Each of these gives the nth request's source.
func newNetworks(n int64) Source {
	return Source{Address: fmt.Sprint("A", n), Network: fmt.Sprint("N", n)}
}
func oneNetwork(n int64) Source {
	return Source{Address: fmt.Sprint("A", n), Network: "HOSTING"}
}
func oneAddress(int64) Source { return Source{Address: "BOT", Network: "HOSTING"} }
func usersNetwork(n int64) Source {
	return Source{Address: fmt.Sprint("A", n), Network: "USERS"}
}

// text makes a new request. Calling codes have two digits here, and +44 is GB.
func (f *fixture) text(e164 string) Request {
	n := f.ids.Add(1)
	number := phone.Number{E164: e164, CallingCode: int(e164[1]-'0')*10 + int(e164[2]-'0'), Country: strings.Replace(e164[1:3], "44", "GB", 1)}
	return Request{
		ID: fmt.Sprintf("%08x", n), At: f.now, Phone: number, Source: f.from(n),
		PhoneKey: fmt.Sprintf("%.16x", sha256.Sum256([]byte(e164))),
	}
}

func (f *fixture) wait(d time.Duration) { f.now = f.now.Add(d) }

func (f *fixture) ok(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) admit(text Request) Decision {
	f.Helper()
	d, undo, err := f.ask(f.guard, text)
	f.ok(err)
	f.undo = undo
	return d
}

// ask refunds a text that may not go, as a Permit's holder does.
func (f *fixture) ask(g *Guard, text Request) (Decision, *store.UndoLog, error) {
	undo := new(store.UndoLog)
	d, err := g.Admit(f.Context(), f.rules, text, undo)
	if err != nil || d.Refused {
		err = errors.Join(err, store.Undo(f.Context(), f.table, undo))
	}
	return d, undo, err
}

// verify types the code of the text that got this decision.
func (f *fixture) verify(e164 string, d Decision) {
	f.Helper()
	f.repay(f.text(e164), d)
}

func (f *fixture) repay(req Request, d Decision) {
	f.Helper()
	req.Charge = d.Charge
	f.ok(f.guard.Repay(f.Context(), f.guard.Owed(f.Context(), &settings.Settings{Guard: f.rules}, req)))
}

// signUp is a real user: one text, then its code.
func (f *fixture) signUp(e164 string) {
	f.Helper()
	f.verify(e164, f.expect(e164, "clear"))
}

// establish signs up n users from one network, which earns it and their country credit.
func (f *fixture) establish(n int) {
	f.Helper()
	before := f.from
	f.from = usersNetwork
	for i := range n {
		f.signUp(inCountry(100_000 + i))
	}
	f.from = before
}

// flood asks for n texts at one instant and returns how many were admitted.
func (f *fixture) flood(n int, pattern func(int) string) (admitted int) {
	f.Helper()
	return f.floodOver(0, n, pattern)
}

// floodOver spreads its requests evenly over a time.
func (f *fixture) floodOver(length time.Duration, n int, pattern func(int) string) (admitted int) {
	f.Helper()
	for i := range n {
		if !f.admit(f.text(pattern(i))).Refused {
			admitted++
		}
		f.wait(length / time.Duration(n))
	}
	return admitted
}

func (f *fixture) expectRoom(want int, pattern func(int) string) {
	f.Helper()
	if got := f.flood(want+5, pattern); got != want {
		f.Fatalf("admitted %d texts, want %d", got, want)
	}
}

// expect asks for a text and checks the whole decision that goes with a reason.
func (f *fixture) expect(e164, reason string) Decision {
	f.Helper()
	return f.expectFor(f.text(e164), reason)
}

func (f *fixture) expectFor(text Request, reason string) Decision {
	f.Helper()
	suspicious := f.rules.Mode == settings.GuardEnforce && strings.HasSuffix(reason, "_restricted")
	refused := suspicious || f.rules.Mode == settings.GuardEnforce && reason == "operator_block"
	d := f.admit(text)
	if d.Reason != reason || d.Refused != refused {
		f.Fatalf("%s: got %q, refused %t; want %q", text.Phone.E164, d.Reason, d.Refused, reason)
	}
	return d
}

// ledgers spells out every counter and document that the guard keeps, leaving out counters at zero.
func (f *fixture) ledgers() (all []string) {
	f.Helper()
	f.ok(f.table.Scan(f.Context(), "guard#", func(key string, item store.Item) error {
		maps.DeleteFunc(item.Counts, func(_ string, n int64) bool { return n == 0 })
		if len(item.Counts) > 0 || strings.HasPrefix(key, KnownKey("sms", "")) {
			all = append(all, fmt.Sprint(key, item.Counts, string(item.Doc)))
		}
		return nil
	}))
	return all
}

// sent reads a scope's count of texts, such as that of "country#GB".
func (f *fixture) sent(scope string) int64 {
	f.Helper()
	item, err := f.table.Get(f.Context(), "guard#debt#"+scope)
	f.ok(err)
	return item.Counts["sent"]
}

// A call is one use of the store. op is "get", "swap" or "add".
type call struct {
	op, key string
	expires time.Time
}

// A spy records calls, and lets a test delay or fail them.
type spy struct {
	store.Admin
	before func(call) error
	mu     sync.Mutex
	calls  []call
}

// watch starts a new instance of the guard on the same table.
func (f *fixture) watch(before func(call) error) *spy {
	s := &spy{Admin: f.table, before: before}
	f.guard = f.instance(s)
	return s
}

func (s *spy) see(c call) error {
	s.mu.Lock()
	s.calls = append(s.calls, c)
	s.mu.Unlock()
	if s.before == nil {
		return nil
	}
	return s.before(c)
}

func (s *spy) Get(ctx context.Context, key string) (store.Item, error) {
	if err := s.see(call{op: "get", key: key}); err != nil {
		return store.Item{}, err
	}
	return s.Admin.Get(ctx, key)
}

func (s *spy) Swap(ctx context.Context, key, from string, next store.Item, expires time.Time) (store.Item, error) {
	if err := s.see(call{"swap", key, expires}); err != nil {
		return store.Item{}, err
	}
	return s.Admin.Swap(ctx, key, from, next, expires)
}

func (s *spy) Add(ctx context.Context, key string, add store.Addition) (store.Item, bool, error) {
	if err := s.see(call{"add", key, add.Expires}); err != nil {
		return store.Item{}, false, err
	}
	return s.Admin.Add(ctx, key, add)
}
