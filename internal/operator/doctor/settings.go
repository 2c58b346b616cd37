package doctor

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// settings returns the ones to check: the deployed ones if the stored are bad, and nil if neither can be had.
func (d Deployment) settings(ctx context.Context) (*settings.Settings, Finding) {
	const check = "settings"
	var base *settings.Settings
	deployed, err := settings.Parse([]byte(d.Outputs["Settings"]))
	if err == nil {
		base, err = settings.Resolve(deployed)
	}
	if err != nil {
		return nil, Finding{
			check, Problem, "No function can start on the deployed settings: " + err.Error(),
			"Correct AllowedCountries, DailyBudget or ExtraSettings, and deploy again.",
		}
	}
	stored, err := store.Read[settings.Values](ctx, d.Table, settings.ItemKey)
	if err != nil && !errors.Is(err, store.ErrUnreadable) {
		return nil, unchecked(check, "dynamodb:GetItem", err)
	}
	var s *settings.Settings
	if err == nil {
		s, err = settings.Resolve(deployed, stored.Value)
	}
	if err != nil {
		return base, Finding{
			check, Problem, "The functions leave out a bad stored setting, and pause sending if they can read none: " + err.Error(),
			"Correct them with otpctl settings set or unset, or overwrite them with otpctl settings import --replace.",
		}
	}
	return s, Finding{check, OK, "The deployed and stored settings are valid.", ""}
}

func sending(s *settings.Settings) (findings []Finding) {
	add := func(status Status, detail, fix string) {
		findings = append(findings, Finding{"sending", status, detail, fix})
	}
	if s.Paused {
		add(Problem, "Sending is paused.", "otpctl settings set sms.paused false")
	}
	offersSMS := len(offering(s, delivery.SMS)) > 0
	if offersSMS && s.Budget.Daily == 0 {
		add(Problem, "The daily budget is 0 texts.", "otpctl settings set sms.daily_budget 1000")
	}
	for _, country := range slices.Sorted(maps.Keys(s.Budget.ByCountry)) {
		if s.Budget.ByCountry[country] == 0 && texted(s, country) {
			add(Warning, country+" is allowed, but its daily budget is 0 texts.", "Raise it in sms.daily_budget_by_country.")
		}
	}
	if s.Policy.Countries == nil {
		add(Warning, "Every country may be texted, the costliest included.", "List your users' countries in sms.allowed_countries.")
	}
	if s.Guard.Mode != settings.GuardEnforce {
		add(Warning, fmt.Sprintf("guard.mode is %s, so the guard refuses nothing.", s.Guard.Mode), "otpctl settings set guard.mode enforce")
	}
	switch {
	case findings != nil:
	case offersSMS:
		add(OK, fmt.Sprintf("On, for up to %d texts a day to %v.", s.Budget.Daily, s.Policy.Countries), "")
	default:
		add(OK, fmt.Sprintf("On, to %v, but not by SMS, so a client must name its channel.", s.Policy.Countries), "")
	}
	return findings
}

func allows(s *settings.Settings, country string) bool {
	return s.Policy.Countries == nil || slices.Contains(s.Policy.Countries, country)
}

// texted reports whether a country is allowed, and offered SMS.
func texted(s *settings.Settings, country string) bool {
	return allows(s, country) && slices.Contains(s.For(country).Offered, delivery.SMS)
}

func testNumbers(s *settings.Settings, now time.Time) (findings []Finding) {
	const check = "test numbers"
	for _, t := range s.TestNumbers {
		if !now.Before(t.Ends) {
			continue
		}
		f := Finding{
			check, Warning, fmt.Sprintf("%s is never texted, and its fixed code works until %s.", t.Phone, t.Ends.Format(time.RFC3339)),
			"Take it out of auth.otp_test_numbers once it has served.",
		}
		if n, err := phone.Read(t.Phone, phone.ReadOptions{}); err == nil && n.E164 != t.Phone {
			f.Detail += " That is in this spelling only: " + n.E164 + " gets a real text."
			f.Fix = "Write it as " + n.E164 + " in auth.otp_test_numbers."
		}
		findings = append(findings, f)
	}
	if findings == nil {
		return []Finding{{check, OK, "None is live.", ""}}
	}
	return findings
}

func texts(s *settings.Settings) (findings []Finding) {
	for _, warning := range s.Warnings() {
		findings = append(findings, Finding{"texts", Warning, warning, "Change it with otpctl settings set, and check with otpctl message preview."})
	}
	return findings
}

// plansMaxAge is about a dozen releases of their source.
const plansMaxAge = 180 * 24 * time.Hour

// numberingPlans judges those in this otpctl, which are the functions' if both are of one release.
func numberingPlans(now time.Time) Finding {
	const check = "numbering plans"
	detail := fmt.Sprintf("They are from %s (%s).", phone.PlansUpdated.Format(time.DateOnly), phone.PlansSource)
	if now.Sub(phone.PlansUpdated) < plansMaxAge {
		return Finding{check, OK, detail, ""}
	}
	return Finding{
		check, Warning, detail + " A mobile whose length or country has changed since then may be refused.",
		"Run make plans, then deploy and rebuild otpctl. Until then, sms.extra_mobile_ranges can admit a range.",
	}
}
