package doctor

import (
	"testing"

	"github.com/phone-otp/phone-otp/internal/phone"
)

func TestPlansGrowOld(t *testing.T) {
	for months, want := range map[int]Status{1: OK, 7: Warning} {
		if got := numberingPlans(phone.PlansUpdated.AddDate(0, months, 0)); got.Status != want {
			t.Errorf("after %d months: %+v", months, got)
		}
	}
}
