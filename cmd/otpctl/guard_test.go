package main

import "testing"

func TestABlockRefusesTextsUntilItIsLifted(t *testing.T) {
	onBoth(t, func(t *testing.T, s *service) {
		s.run("guard", "block", "gb", "--for", "2h").ok(t, "blocked for 2h.")
		s.run("guard", "allow", "+447400123").ok(t, "allowed for 24h.")
		s.send(429, "+447500123456")
		s.send(200, "+447400123456")
		s.run("guard", "status").ok(t, "Mode enforce", "Budget, all 1 of 1000", "Budget, GB 1 of 50", "GB blocked", "+447400123 allowed")

		s.run("guard", "unblock", "GB").ok(t)
		status := parsed[struct{ Scopes []struct{ Scope string } }](t, s.run("guard", "status", "--json").ok(t))
		if len(status.Scopes) != 1 || status.Scopes[0].Scope != "+447400123" {
			t.Errorf("got %+v", status)
		}
	}, `"sms.daily_budget_by_country":{"GB":50}`)
}

func TestGuardSaysWhenAChangeDoesNothing(t *testing.T) {
	s := startLocal(t, `"guard.mode":"monitor"`)
	s.run("guard", "block", "Britain").fails(t, "two-letter country code")
	s.run("guard", "block", "UK").fails(t, "GB")
	s.run("guard", "allow", "ZZ").fails(t, "ISO region")
	s.run("guard", "block", "GB", "--for", "0s").fails(t, "at least a second")
	s.run("guard", "unblock", "GB").fails(t, "no override")
	s.run("guard", "status").ok(t, "Nothing is restricted.")
	s.run("guard", "block", "+7").ok(t)
	s.run("guard", "block", "GB").ok(t, "no effect while guard.mode is monitor")
}

func TestStatusCountsEveryBudget(t *testing.T) {
	s := startLocal(t)
	for key, value := range map[string]string{"guard.home_countries": "GB", "sms.abroad_budget": "50", "sms.known_phone_budget": "70"} {
		s.run("settings", "set", key, value).ok(t)
	}
	s.send(200, "+4915123456789")
	s.run("guard", "status").ok(t, "Budget, abroad", "1 of 50", "Budget, known_phones", "0 of 70")
}
