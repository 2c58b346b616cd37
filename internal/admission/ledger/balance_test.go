package ledger

import (
	"testing"
	"time"
)

func TestCreditHalvesInAHalfLifeHoweverOftenItIsSettled(t *testing.T) {
	start := time.Date(2026, time.March, 2, 12, 0, 0, 0, time.UTC)
	for _, k := range []*Kind{Network, Country, Prefix} {
		for _, every := range []time.Duration{time.Minute, k.leakEvery, k.halfLife} {
			l := balance{repaid: 100, Settled: start.Unix()}
			for elapsed := every; elapsed <= k.halfLife; elapsed += every {
				l = l.settled(k, start.Add(elapsed))
			}
			if l.Credit() < 47 || l.Credit() > 53 {
				t.Errorf("%s, settled every %v: %d of 100 is left", k.Name, every, l.Credit())
			}
		}
	}
}
