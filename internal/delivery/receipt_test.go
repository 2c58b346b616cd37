package delivery

import (
	"math/rand/v2"
	"testing"
)

func TestReportsAddUpAlikeInAnyOrderAndAreCountedOnce(t *testing.T) {
	carrier, phone, failure := Receipt{ReachedCarrier: true, MicroUSD: 5}, Receipt{ReachedPhone: true, MicroUSD: 8}, Receipt{Failure: "spam"}
	for _, c := range []struct {
		reports []Receipt
		want    Receipt
		failed  bool
	}{
		{[]Receipt{carrier, carrier, phone, phone, {}}, Receipt{true, true, "", 8}, false},
		{[]Receipt{carrier, failure, failure}, Receipt{true, false, "spam", 5}, true},
		{[]Receipt{phone, failure}, Receipt{true, true, "spam", 8}, false},
	} {
		for range 50 {
			var all Receipt
			counts := map[string]int64{}
			for _, i := range rand.Perm(len(c.reports)) {
				added := all.Merge(c.reports[i])
				counts["price"] += added.MicroUSD
				for name, set := range map[string]bool{"carrier": added.ReachedCarrier, "phone": added.ReachedPhone, "failure": added.Failure != ""} {
					if set {
						counts[name]++
					}
				}
			}
			if all != c.want || all.Failed() != c.failed || counts["price"] != all.MicroUSD || counts["carrier"] != 1 || counts["phone"] > 1 || counts["failure"] > 1 {
				t.Fatalf("%v gave %+v, counted as %v", c.reports, all, counts)
			}
		}
	}
}
