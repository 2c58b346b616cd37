package timeout

import (
	"testing"
	"time"
)

func TestEachLimitFitsInsideTheNext(t *testing.T) {
	for name, c := range map[string]struct{ inner, outer time.Duration }{
		"a request ends before its lease":                 {Request, Lease},
		"a hung guard leaves time to text and record":     {Guard + Provider + RecordDelivery, Request},
		"a hung captcha leaves time to text and record":   {Captcha + Provider + RecordDelivery, Request},
		"a slow issuer leaves time to text and record":    {CacheReload + IssuerKeys + Provider + RecordDelivery, Request},
		"a repeat outwaits the first text, and can reply": {FirstText + 2*ReplyMargin, Request},
		"or has time to text in a stalled one's place":    {StalledStart + Provider + RecordDelivery, Request},
		"before it gives up":                              {StalledStart, LatestStart},
		"and even then a provider has a second":           {LatestStart + 2*time.Second, FirstText},
		"a provider's least time is under its most":       {ProviderMinimum, Provider},
	} {
		if c.inner >= c.outer {
			t.Errorf("%s: %v is not under %v", name, c.inner, c.outer)
		}
	}
}
