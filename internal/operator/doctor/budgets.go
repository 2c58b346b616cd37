package doctor

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
)

const budgetsCheck = "budgets"

// budgets looks for the ways in which a bot that gets past the guard could stop more users than it must.
// The figures that it recommends are starting points: a tenth of the day's texts, and a fifth.
func budgets(s *settings.Settings, parameters map[string]string) []Finding {
	if s.Budget.Daily == 0 || len(offering(s, delivery.SMS)) == 0 {
		// There are no texts to share out.
		return nil
	}
	findings := slices.Concat(homeCountries(s), abroadBudget(s), knownPhoneBudget(s, parameters))
	if findings != nil {
		return findings
	}
	detail := "No bot that texts abroad can spend the whole day's budget."
	if s.Budget.KnownPhones == 0 {
		detail += " If your backend starts second factors, sms.known_phone_budget keeps them going once it is spent."
	}
	return []Finding{{budgetsCheck, OK, detail, ""}}
}

func homeCountries(s *settings.Settings) (findings []Finding) {
	for _, country := range s.Guard.HomeCountries {
		if !allows(s, country) {
			findings = append(findings, Finding{
				budgetsCheck, Warning, country + " is a home country, but may not be texted.", "Add it to sms.allowed_countries, or take it out of guard.home_countries.",
			})
		}
	}
	return findings
}

func abroadBudget(s *settings.Settings) []Finding {
	warn := func(detail, fix string) []Finding { return []Finding{{budgetsCheck, Warning, detail, fix}} }
	limit, setLimit := s.Budget.Abroad, fmt.Sprintf("otpctl settings set sms.abroad_budget %d", max(s.Budget.Daily/10, 1))
	abroad := slices.DeleteFunc(phone.Regions(), func(country string) bool {
		return !texted(s, country) || slices.Contains(s.Guard.HomeCountries, country)
	})
	if len(s.Guard.HomeCountries) == 0 {
		setHome := "Name the countries where most users live (such as: otpctl settings set guard.home_countries " + likelyHome(s) + ")."
		switch {
		case limit != nil && len(abroad) == 1:
			return warn("sms.abroad_budget has no effect: there is no home country, and only one is allowed.", "otpctl settings unset sms.abroad_budget")
		case limit != nil:
			return warn("sms.abroad_budget has no effect, because there is no home country.", setHome)
		case len(abroad) > 1:
			return warn("There is no home country, so bots that text one country can get users refused in all.", setHome+" If that leaves any out: "+setLimit)
		}
		return nil
	}
	switch {
	case len(abroad) == 0:
		return nil
	case limit != nil && *limit == 0:
		return warn("sms.abroad_budget is 0, so nobody outside "+strings.Join(s.Guard.HomeCountries, ", ")+" is texted.", setLimit)
	case mostTexts(s.Budget, abroad) >= s.Budget.Daily:
		return warn(fmt.Sprintf("A bot that texts abroad can spend all of the day's %d texts, and so stop users at home.", s.Budget.Daily), setLimit)
	}
	return nil
}

// mostTexts is how many the budgets allow to the countries abroad, together.
func mostTexts(b settings.Budget, abroad []string) (texts int) {
	for _, country := range abroad {
		own, capped := b.ByCountry[country]
		if !capped {
			own = b.Daily
		}
		texts = min(texts+own, b.Daily)
	}
	if b.Abroad != nil {
		return min(texts, *b.Abroad)
	}
	return texts
}

// likelyHome is only for an example.
func likelyHome(s *settings.Settings) string {
	if s.DefaultRegion == "" && s.Policy.Countries != nil {
		return s.Policy.Countries[0]
	}
	return cmp.Or(s.DefaultRegion, "US")
}

// knownPhoneBudget speaks only where the deployment shows that a backend asks for codes.
func knownPhoneBudget(s *settings.Settings, parameters map[string]string) []Finding {
	backend := !slices.Contains(s.PublicPurposes, challenge.Login) || parameters["TwilioVerifyApi"] == "true"
	if !backend || s.Budget.KnownPhones > 0 {
		return nil
	}
	return []Finding{{
		budgetsCheck, Warning, "Once the day's budget is spent, returning users cannot get the second factors that your backend starts.",
		fmt.Sprintf("otpctl settings set sms.known_phone_budget %d", max(s.Budget.Daily/5, 1)),
	}}
}
