package doctor

import (
	"testing"

	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
)

func TestEveryCountryHasANumberToTry(t *testing.T) {
	s, err := settings.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	for _, country := range phone.Regions() {
		m := sampleText(s, country)
		// Not phone.Read, which refuses the few numbers that are shorter than the API allows.
		if err := (phone.Policy{Countries: []string{country}}).Check(phone.Describe(m.To)); err != nil || m.Text == "" {
			t.Errorf("%s: %q to %s: %v", country, m.Text, m.To, err)
		}
	}
}
