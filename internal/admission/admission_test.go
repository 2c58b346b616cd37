package admission

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"net/netip"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/budget"
	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store/memory"
	"github.com/phone-otp/phone-otp/internal/test/must"
)

var british = Request{Phone: phone.Describe("+447400123456"), Channel: "sms"}

// A fixture is a gate on an empty table, with a clock that the test moves.
type fixture struct {
	*Gate
	*testing.T
	settings *settings.Settings
	now      time.Time
}

func newFixture(t *testing.T, values string) *fixture {
	f := &fixture{T: t, now: time.Date(2026, 4, 29, 12, 0, 0, 0, time.UTC), settings: must.Get(settings.Resolve(must.Get(settings.Parse(json.RawMessage(values)))))}
	f.Gate = New(memory.New(), keyring.New(secret.Fixed("key")), func() time.Time { return f.now })
	return f
}

func (f *fixture) call() *Call {
	return &Call{ID: rand.Text(), Now: f.now, Client: netip.MustParseAddr("203.0.113.7"), Settings: f.settings, Audit: new(audit.Entry)}
}

// pay gets a permit, and refunds it if it is refused.
func (f *fixture) pay(call *Call, req Request) (*Permit, error) {
	permit, err := f.Screen(call, req)
	if err == nil {
		if err = permit.Pay(f.Context()); err != nil {
			permit.Refund(f.Context(), Keep{})
		}
	}
	return permit, err
}

func (f *fixture) spent(scope string) int { return must.Get(f.budget.Spent(f.Context(), scope, f.now)) }

func TestScreen(t *testing.T) {
	for values, want := range map[string]error{
		`{}`: nil, `{"sms.paused":true}`: ErrPaused, `{"sms.paused":true,"sms.allowed_countries":["FR"]}`: phone.ErrNotAllowed,
	} {
		f := newFixture(t, values)
		if _, err := f.Screen(f.call(), british); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", values, err, want)
		}
		if _, err := f.Screen(f.call(), Request{Phone: british.Phone, Channel: "sms", TestNumber: true}); err != nil {
			t.Errorf("%s: a test number got %v", values, err)
		}
	}
}

func TestRefundKeepsWhatItIsToldTo(t *testing.T) {
	for _, keep := range []Keep{{}, {Phone: true}, {Phone: true, Messages: 1}, {Phone: true, Messages: 2}} {
		f := newFixture(t, `{"auth.otp_per_phone_max_per_hour":1}`)
		permit := must.Get(f.pay(f.call(), british))
		for range 2 {
			if !permit.PayForCopies(t.Context(), 2) || f.spent(budget.Overall) != 2 {
				t.Fatalf("two copies cost %d", f.spent(budget.Overall))
			}
		}
		for range 2 {
			permit.Refund(t.Context(), keep)
		}
		spent := f.spent(budget.Overall)
		if _, err := f.pay(f.call(), british); spent != keep.Messages || errors.Is(err, ErrPhoneLimit) != keep.Phone {
			t.Errorf("%+v: the budget counts %d, and the next text got %v", keep, spent, err)
		}
	}
}

func TestTextThatOneBudgetRefusesIsChargedToNone(t *testing.T) {
	for _, values := range []string{
		`{"sms.daily_budget":2,"sms.daily_budget_by_country":{"GB":3}}`, `{"sms.daily_budget":3,"sms.daily_budget_by_country":{"GB":2,"FR":1}}`,
	} {
		f := newFixture(t, values)
		for i := range 4 {
			if _, err := f.pay(f.call(), british); errors.Is(err, budget.ErrSpent) != (i >= 2) {
				t.Errorf("%s: text %d got %v", values, i+1, err)
			}
		}
		if f.spent(budget.Overall) != 2 || f.spent("GB") != 2 {
			t.Errorf("%s: %d overall and %d for the country", values, f.spent(budget.Overall), f.spent("GB"))
		}
	}
}

// admitted counts how many of n requests CountClient lets through.
func (f *fixture) admitted(n int, use func() Use) (count int) {
	for range n {
		if f.CountClient(f.Context(), f.call(), use()) == nil {
			count++
		}
	}
	return count
}

func TestOnlyTheFirstRequestWithAKeyCountsAsASend(t *testing.T) {
	f := newFixture(t, `{"throttle.challenge":"5/1h"}`)
	if n := f.admitted(9, func() Use { return Use{Limit: Sends, Key: "one"} }); n != 1+5 {
		t.Errorf("%d requests with one key", n)
	}
	if n := f.admitted(9, func() Use { return Use{Limit: Sends, Key: rand.Text()} }); n != 2 {
		t.Errorf("%d with new keys", n)
	}
}

func TestWhenAFloodIsRefusedWithoutTheTable(t *testing.T) {
	for name, c := range map[string]struct {
		values, key string
		refusals    int
		lasts       time.Duration
	}{
		"until the limit has room":           {`{}`, "", 1, 10 * time.Minute},
		"briefly, if codes can raise it":     {`{"throttle.earned_per_verification":1}`, "", 1, earnedRecheck},
		"later, if the sends may be repeats": {`{}`, "key", keyedRefusals, keyedRecheck},
	} {
		f, use := newFixture(t, c.values), Use{Limit: Sends, Key: c.key}
		f.admitted(3, func() Use { return Use{Limit: Sends} })
		refused := func() bool {
			_, full := errors.AsType[limit.ExceededError](f.RefuseFlood(f.call(), use))
			return full
		}
		f.admitted(c.refusals-1, func() Use { return use })
		early := refused()
		f.admitted(1, func() Use { return use })
		f.now = f.now.Add(c.lasts - 1)
		during := refused()
		if f.now = f.now.Add(1); early || !during || refused() {
			t.Errorf("%s: before %t, during %t, after %t", name, early, during, refused())
		}
	}
}
