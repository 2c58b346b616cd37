package admission

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/phone-otp/phone-otp/internal/admission/budget"
	"github.com/phone-otp/phone-otp/internal/delivery"
)

// payBudgets takes a message from each budget that covers it, narrowest first. So the budget for known phones,
// which stands in for the overall one once that is spent, lifts no other.
func (p *Permit) payBudgets(ctx context.Context, m budget.Message) (err error) {
	limits, home, country, entry := p.call.Settings.Budget, p.call.Settings.Guard.HomeCountries, p.req.Phone.Country, p.call.Audit
	spend := func(scope string, limit int, setting string) (used float64, err error) {
		if used, err = p.gate.budget.Spend(ctx, scope, limit, m); errors.Is(err, budget.ErrSpent) {
			err = fmt.Errorf("%w: %s", err, setting)
		}
		return used, err
	}
	if channel := p.req.Channel; channel != delivery.SMS {
		entry.ChannelBudgetUsed, err = spend(string(channel), limits.Of(channel), string(channel)+".daily_budget")
		return err
	}
	if own, ok := limits.ByCountry[country]; ok {
		if _, err := spend(country, own, "sms.daily_budget_by_country"); err != nil {
			return err
		}
	}
	if limits.Abroad != nil && len(home) > 0 && !slices.Contains(home, country) {
		if entry.AbroadBudgetUsed, err = spend(budget.Abroad, *limits.Abroad, "sms.abroad_budget"); err != nil {
			return err
		}
	}
	entry.BudgetUsed, err = spend(budget.Overall, limits.Daily, "sms.daily_budget")
	if !errors.Is(err, budget.ErrSpent) || limits.KnownPhones == 0 || !p.call.Backend {
		return err
	}
	if known, unreadable := p.gate.guard.IsKnown(ctx, delivery.SMS, p.phoneKey, p.call.Now); !known {
		return cmp.Or(unreadable, err)
	}
	entry.KnownPhoneBudgetUsed, err = spend(budget.KnownPhones, limits.KnownPhones, "sms.known_phone_budget")
	return err
}
