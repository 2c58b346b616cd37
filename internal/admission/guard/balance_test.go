package guard

import (
	"testing"
	"time"
)

func TestCreditHalvesInAHalfLifeHoweverOftenItIsSettled(t *testing.T) {
	start := time.Date(2026, time.March, 2, 12, 0, 0, 0, time.UTC)
	for _, k := range []*kind{network, country, prefix} {
		for _, every := range []time.Duration{time.Minute, k.leakEvery, k.halfLife} {
			l := balance{repaid: 100, AsOf: start.Unix()}
			for elapsed := every; elapsed <= k.halfLife; elapsed += every {
				l = l.at(k, start.Add(elapsed))
			}
			if l.credit() < 47 || l.credit() > 53 {
				t.Errorf("%s, at every %v: %d of 100 is left", k.name, every, l.credit())
			}
		}
	}
}
