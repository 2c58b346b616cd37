package guard

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

func (f *fixture) block(scope string) {
	f.ok(Block(f.Context(), f.table, scope, f.now, time.Hour))
}
func (f *fixture) allow(scope string) {
	f.ok(Allow(f.Context(), f.table, scope, f.now, time.Hour))
}
func (f *fixture) unblock(scope string) { f.ok(Unblock(f.Context(), f.table, scope, f.now)) }

func TestOverrides(t *testing.T) {
	for _, tc := range []struct {
		name   string
		act    func(*fixture)
		reason string
	}{
		{"a country", func(f *fixture) { f.block("gb") }, "operator_block"},
		{"a prefix as people type it", func(f *fixture) { f.block("+44 7400-12") }, "operator_block"},
		{"another prefix", func(f *fixture) { f.block("+44740013") }, "clear"},
		{"a prefix beats a country", func(f *fixture) { f.allow("+44"); f.block("GB") }, "operator_allow"},
		{"the longer prefix wins", func(f *fixture) { f.block("+4474"); f.allow("+447") }, "operator_block"},
		{"the later order wins", func(f *fixture) { f.block("GB"); f.allow("GB") }, "operator_allow"},
		{"it ends", func(f *fixture) { f.block("GB"); f.wait(time.Hour) }, "clear"},
		{"it is removed", func(f *fixture) { f.block("GB"); f.unblock("GB") }, "clear"},
		{"others stay", func(f *fixture) { f.block("GB"); f.block("FR"); f.unblock("FR") }, "operator_block"},
		{"a block beats a known phone", func(f *fixture) { f.signUp(inRange(456)); f.block("GB") }, "operator_block"},
		{"monitor only reports a block", func(f *fixture) { f.block("GB"); f.rules.Mode = settings.GuardMonitor }, "operator_block"},
		{"allow beats a restriction", func(f *fixture) { f.flood(19, inRange); f.allow("GB") }, "operator_allow"},
		{"unblock ends a restriction", func(f *fixture) { f.flood(19, inRange); f.unblock("+447400123") }, "clear"},
		{"unblock ends the shared restriction", func(f *fixture) { f.flood(2, inCountry); f.flood(300, everywhere); f.unblock("unproven") }, "clear"},
		{"unblocking a country opens its pools", func(f *fixture) { f.flood(91, inCountry); f.unblock("gb") }, "clear"},
		{"an address", func(f *fixture) { f.from = oneAddress; f.flood(21, inCountry); f.unblock("gb/Address/bot") }, "clear"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			tc.act(f)
			f.wait(25 * time.Second)
			f.expect(inRange(456), tc.reason)
		})
	}
}

func TestUnblockOnAnotherChannel(t *testing.T) {
	f := newFixture(t)
	for _, pattern := range []func(int) string{inRange, inCountry, everywhere} {
		for i := range 300 {
			message := f.text(pattern(i))
			message.Channel = "whatsapp"
			f.admit(message)
		}
	}
	f.unblock("whatsapp:unproven")
	f.unblock("WhatsApp:+447400123")
	if err := Unblock(f.Context(), f.table, "whatsapp:unproven", f.now); err == nil {
		t.Error("the restriction is still there")
	}
}

func TestAnOverrideCoversEverySpellingOfItsPrefix(t *testing.T) {
	for _, c := range []struct{ prefix, phone, reason string }{
		{"+549112345", "+541123456789", "operator_block"},
		{"+54112345", "+5491123456789", "operator_block"},
		{"+521222", "+522221234567", "operator_block"},
		{"+549112346", "+541123456789", "clear"},
	} {
		f := newFixture(t)
		f.block(c.prefix)
		f.expect(c.phone, c.reason)
	}
}

func TestOverridesThatCannotBeReloadedStayInForce(t *testing.T) {
	f, down := newFixture(t), false
	f.block("+44")
	f.watch(func(c call) error {
		if down && c.key == "operator#guard" {
			return store.ErrUnavailable
		}
		return nil
	})
	f.expect(inRange(0), "operator_block")
	down = true
	f.wait(time.Minute)
	f.expect(inRange(0), "operator_block")
	f.expect(everywhere(0), "clear")
}

func TestACaptchaDoesNotLiftABlock(t *testing.T) {
	f := newFixture(t)
	f.block("GB")
	text := f.text(inRange(0))
	text.Vouch = func() bool { return true }
	f.expectFor(text, "operator_block")
}

func TestBadOrdersAreExplainedWithoutTheNumber(t *testing.T) {
	f := newFixture(t)
	f.flood(19, inRange)
	block := func(scope string, term time.Duration) error {
		return Block(t.Context(), f.table, scope, f.now, term)
	}
	for _, tc := range []struct {
		err  error
		want string
	}{
		{block("", time.Hour), "a scope is"},
		{block("GBR", time.Hour), "a scope is"},
		{block("447400", time.Hour), "a scope is"},
		{block("+447400123456", time.Hour), "a scope is"},
		{block("+447400", 0), "at least a second"},
		{Unblock(t.Context(), f.table, "+447400", f.now), "no override or restriction"},
	} {
		if tc.err == nil || !strings.Contains(tc.err.Error(), tc.want) || strings.Contains(tc.err.Error(), "7400") {
			t.Errorf("got error %v, want %q", tc.err, tc.want)
		}
	}
}

func TestOverridesFitOneSmallItem(t *testing.T) {
	f := newFixture(t)
	for n := range 30 {
		f.block(fmt.Sprintf("+44740012%02d", n))
	}
	item, err := f.table.Get(t.Context(), "operator#guard")
	f.ok(err)
	if size := len(item.Doc); size == 0 || size > 900 {
		t.Errorf("the document has %d bytes", size)
	}
	if Allow(t.Context(), f.table, "GB", f.now, time.Hour) == nil {
		t.Error("accepted a 31st override")
	}
	f.wait(time.Hour)
	f.allow("GB")
}

func TestOverridesExpireWithTheLastOfThem(t *testing.T) {
	f := newFixture(t)
	f.block("GB")
	s := f.watch(nil)
	f.ok(Allow(t.Context(), s, "FR", f.now, time.Minute))
	if last := s.calls[len(s.calls)-1]; !last.expires.Equal(f.now.Add(time.Hour)) {
		t.Errorf("the item expires at %v", last.expires)
	}
}

func TestStatusListsWhatIsInForce(t *testing.T) {
	f := newFixture(t)
	f.flood(19, inRange)
	f.block("FR")
	f.wait(20 * time.Minute)
	f.allow("+4479")
	restricted := func(name string) Entry {
		why := "this range and the next: 18 unverified messages against a limit of 18"
		return Entry{Scope: name, State: Restricted, Why: why, Until: f.now.Add(100 * time.Minute)}
	}
	allowed := Entry{Scope: "+4479", State: Allowed, Why: "set by an operator", Until: f.now.Add(time.Hour)}
	blocked := Entry{Scope: "FR", State: Blocked, Why: "set by an operator", Until: f.now.Add(40 * time.Minute)}
	for after, want := range map[time.Duration][]Entry{
		0:                 {restricted("+447400122"), restricted("+447400123"), allowed, blocked},
		time.Hour:         {restricted("+447400122"), restricted("+447400123")},
		100 * time.Minute: nil,
	} {
		got, err := Status(t.Context(), f.table, f.now.Add(after))
		f.ok(err)
		if !slices.Equal(got, want) {
			t.Errorf("after %v: got %v, want %v", after, got, want)
		}
	}
}

// FuzzScope holds that whatever an operator can block shows in the status, and can be unblocked by
// the same spelling.
func FuzzScope(f *testing.F) {
	for _, seed := range []string{"gb", "+44 7400-12", "unproven", "+", "44", "guard#", "ß"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, scope string) {
		fx := newFixture(t)
		listed := func() int {
			entries, err := Status(t.Context(), fx.table, fx.now)
			fx.ok(err)
			return len(entries)
		}
		if Block(t.Context(), fx.table, scope, fx.now, time.Hour) == nil {
			if listed() != 1 {
				t.Errorf("%q is not listed", scope)
			}
			fx.unblock(scope)
		}
		if listed() != 0 {
			t.Errorf("%q left an override", scope)
		}
	})
}
