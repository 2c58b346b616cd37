package main

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/budget"
	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/settings"
)

type guardStatus struct{}

type budgetUse struct {
	Scope  string `json:"scope"`
	Spent  int    `json:"spent"`
	Budget int    `json:"budget"`
}

func (guardStatus) Run(ctx context.Context, c *console, parent *guardCmd) error {
	d, err := parent.open(ctx)
	if err != nil {
		return err
	}
	s, err := d.inForce(ctx)
	if err != nil {
		return err
	}
	budgets, err := budgetUses(ctx, d, s)
	if err != nil {
		return err
	}
	entries, err := guard.Status(ctx, d.table, time.Now())
	if err != nil {
		return err
	}
	rows := [][]string{{"Mode", string(s.Guard.Mode)}}
	for _, b := range budgets {
		rows = append(rows, []string{"Budget, " + b.Scope, fmt.Sprintf("%d of %d today (UTC)", b.Spent, b.Budget)})
	}
	scopes := []map[string]string{}
	rows = append(rows, nil, []string{"SCOPE", "STATE", "UNTIL", "WHY"})
	for _, e := range entries {
		until := e.Until.UTC().Format(time.RFC3339)
		scopes = append(scopes, map[string]string{"scope": e.Scope, "state": string(e.State), "until": until, "why": e.Why})
		rows = append(rows, []string{e.Scope, string(e.State), until, e.Why})
	}
	if len(entries) == 0 {
		rows[len(rows)-1] = []string{"Nothing is restricted."}
	}
	return c.report(parent.format, map[string]any{"mode": s.Guard.Mode, "budgets": budgets, "scopes": scopes}, rows...)
}

func budgetUses(ctx context.Context, d *deployment, s *settings.Settings) ([]budgetUse, error) {
	uses := []budgetUse{{Scope: budget.Overall, Budget: s.Budget.Daily}}
	if s.Budget.Abroad != nil && len(s.Guard.HomeCountries) > 0 {
		uses = append(uses, budgetUse{Scope: budget.Abroad, Budget: *s.Budget.Abroad})
	}
	if s.Budget.KnownPhones > 0 {
		uses = append(uses, budgetUse{Scope: budget.KnownPhones, Budget: s.Budget.KnownPhones})
	}
	for _, country := range slices.Sorted(maps.Keys(s.Budget.ByCountry)) {
		uses = append(uses, budgetUse{Scope: country, Budget: s.Budget.ByCountry[country]})
	}
	for _, channel := range []delivery.Channel{delivery.WhatsApp, delivery.Call} {
		if slices.ContainsFunc(s.Sendings(), func(sending *settings.Sending) bool { return slices.Contains(sending.Offered, channel) }) {
			uses = append(uses, budgetUse{Scope: string(channel), Budget: s.Budget.Of(channel)})
		}
	}
	for i := range uses {
		var err error
		if uses[i].Spent, err = budget.New(d.table).Spent(ctx, uses[i].Scope, time.Now()); err != nil {
			return nil, err
		}
	}
	return uses, nil
}
