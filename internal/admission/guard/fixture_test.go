package guard_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/store/memory"
)

const day = 24 * time.Hour

// A fixture is a guard on an empty table, with a clock that the test moves.
type fixture struct {
	*testing.T
	table *memory.Store
	guard *guard.Guard
	mode  guard.Mode
	now   time.Time
	ids   atomic.Int64
}

func newFixture(t *testing.T) *fixture {
	table := memory.New()
	return &fixture{
		T: t, table: table, guard: guard.New(table), mode: guard.Enforce,
		now: time.Date(2026, time.March, 2, 12, 0, 0, 0, time.UTC),
	}
}

// Each of these gives the nth number of a pattern.
func inRange(n int) string     { return fmt.Sprintf("+447400123%03d", n) }
func inPrefix(n int) string    { return fmt.Sprintf("+447400%03d000", n) }
func inCountry(n int) string   { return fmt.Sprintf("+447%03d555000", n) }
func everywhere(n int) string  { return fmt.Sprintf("+%d7%03d555000", 50+n%40, n/40) }
func straddling(n int) string  { return fmt.Sprintf("+%d", 447400999500+n) }
func interleaved(n int) string { return straddling(n/2 + n%2*500) }

// text makes a new request. Calling codes have two digits here, and +44 is GB.
func (f *fixture) text(phone string) guard.Request {
	code := int(phone[1]-'0')*10 + int(phone[2]-'0')
	return guard.Request{
		ID: store.ChangeID(fmt.Sprintf("%08x", f.ids.Add(1))), Phone: phone, CallingCode: code,
		Country:  strings.Replace(phone[1:3], "44", "GB", 1),
		PhoneKey: fmt.Sprintf("%.16x", sha256.Sum256([]byte(phone))), At: f.now,
	}
}

func (f *fixture) wait(d time.Duration) { f.now = f.now.Add(d) }

func (f *fixture) ok(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) admit(text guard.Request) guard.Decision {
	f.Helper()
	d, err := f.guard.Admit(f.Context(), f.mode, text)
	f.ok(err)
	return d
}

func (f *fixture) verify(phone string) {
	f.Helper()
	f.ok(f.guard.Verified(f.Context(), f.mode, f.text(phone)))
}

// signUp is a real user: one text, then its code.
func (f *fixture) signUp(phone string) {
	f.Helper()
	f.expect(phone, "clear")
	f.verify(phone)
}

// flood asks for n texts at one instant and returns how many were admitted.
func (f *fixture) flood(n int, pattern func(int) string) (admitted int) {
	f.Helper()
	for i := range n {
		if !f.admit(f.text(pattern(i))).Refused {
			admitted++
		}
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
func (f *fixture) expect(phone, reason string) {
	f.Helper()
	f.expectFor(f.text(phone), reason)
}

func (f *fixture) expectFor(text guard.Request, reason string) {
	f.Helper()
	suspicious := f.mode == guard.Enforce && strings.HasSuffix(reason, "_restricted")
	refused := suspicious || f.mode == guard.Enforce && reason == "operator_block"
	if d := f.admit(text); d.Reason != reason || d.Refused != refused || d.Suspicious != suspicious {
		f.Fatalf("%s: got %q, refused %t, suspicious %t; want %q", text.Phone, d.Reason, d.Refused, d.Suspicious, reason)
	}
}

// sent reads a scope's count of texts, such as that of "country#GB".
func (f *fixture) sent(scope string) int64 {
	f.Helper()
	item, err := f.table.Get(f.Context(), "guard#scope#"+scope)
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
	guard.Table
	before func(call) error
	mu     sync.Mutex
	calls  []call
}

// watch starts a new instance of the guard on the same table.
func (f *fixture) watch(before func(call) error) *spy {
	s := &spy{Table: f.table, before: before}
	f.guard = guard.New(s)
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
	return s.Table.Get(ctx, key)
}

func (s *spy) Swap(ctx context.Context, key, from string, next store.Item, expires time.Time) (store.Item, error) {
	if err := s.see(call{"swap", key, expires}); err != nil {
		return store.Item{}, err
	}
	return s.Table.Swap(ctx, key, from, next, expires)
}

func (s *spy) Add(ctx context.Context, key string, add store.Addition) (store.Item, bool, error) {
	if err := s.see(call{"add", key, add.Expires}); err != nil {
		return store.Item{}, false, err
	}
	return s.Table.Add(ctx, key, add)
}
