package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const german = "+4915123456789"

func TestBotsAbroadNeverCloseAHomeCountryOnItsFirstDay(t *testing.T) {
	for home, refused := range map[string]int{"GB": 0, "FR": 28} {
		r := rig.New(t, rig.Settings{"guard.home_countries": []string{home}})
		for i := range 150 {
			r.Send(fmt.Sprintf([]string{"+62812%02d123456", "+9230%02d123456", "+88018%02d123456"}[i%3], i/3))
		}
		got := tally{}
		for i := range 30 {
			reply := r.Send(scattered(i))
			if got[reply.Key()]++; reply.Key() == ok && i >= 2 {
				want(t, r.Verify(reply.ID(), r.LastText().Code()), ok)
			}
		}
		equal(t, "British users refused, with "+home+" as home", got[blocked], refused)
	}
}

func wantSpent(t *testing.T, reply rig.Reply, setting string) {
	t.Helper()
	if cause := fmt.Sprint(want(t, reply, blocked).Line["cause"]); !strings.HasSuffix(cause, ": "+setting) {
		t.Errorf("got %q, want %s to be spent", cause, setting)
	}
}

func TestBudgetForAbroadLeavesTheRestForHome(t *testing.T) {
	r := rig.New(t, rig.Settings{"sms.daily_budget": 5, "sms.abroad_budget": 2, "guard.home_countries": []string{"GB"}})
	r.Wire.Break(rig.Throttled, "sns")
	want(t, r.Send(german), sendFailed)
	r.Wire.Intercept(nil)
	want(t, r.Send(german), ok)
	want(t, r.Send("+33612345678"), ok)
	wantSpent(t, r.Send("+34612345678"), "sms.abroad_budget")
	for i := range 3 {
		want(t, r.Send(scattered(i)), ok)
	}
	wantSpent(t, r.Send(phone), "sms.daily_budget")
}

func TestBudgetForKnownPhonesIsOnlyForBackendsAndLiftsNoNarrowerOne(t *testing.T) {
	for _, mode := range []string{"enforce", "off"} {
		r := rig.New(t, rig.Settings{
			"guard.mode": mode, "sms.daily_budget": 3, "sms.known_phone_budget": 3, "sms.abroad_budget": 2,
			"guard.home_countries": []string{"GB"}, "sms.daily_budget_by_country": rig.Body{"FR": 1},
		})
		for _, number := range []string{phone, german, "+33612345678"} {
			id, code := r.Open(number)
			want(t, r.Verify(id, code), ok)
		}
		wantSpent(t, r.Send(phone), "sms.daily_budget")
		wantSpent(t, r.Start(scattered(1), nil), "sms.daily_budget")
		wantSpent(t, r.Start(german, nil), "sms.abroad_budget")
		wantSpent(t, r.Start("+33612345678", nil), "sms.daily_budget_by_country")

		id := want(t, r.Start(phone, nil), ok).ID()
		r.Advance(time.Minute)
		wantSpent(t, r.Resend(id), "sms.daily_budget")
		equal(t, "Twilio's API", create(r.Instance, phone).Key(), "pending")
		want(t, r.Start(phone, nil), ok)
		wantSpent(t, r.Start(phone, nil), "sms.known_phone_budget")

		r.Advance(30 * 24 * time.Hour)
		r.Store(rig.Settings{"sms.daily_budget": 0})
		wantSpent(t, r.Start(phone, nil), "sms.daily_budget")
	}
}
