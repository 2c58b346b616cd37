package timeout

import (
	"testing"
	"time"
)

func TestEachLimitFitsInsideTheNext(t *testing.T) {
	for name, c := range map[string]struct{ inner, outer time.Duration }{
		"a request ends before its turn":                        {Request, Turn},
		"a hung guard leaves time to text and settle":           {Guard + Provider + Settle, Request},
		"a hung captcha does too":                               {Captcha + Provider + Settle, Request},
		"and so does a slow issuer":                             {IssuerKeys + Provider + Settle, Request},
		"a first text is over before a repeat stops waiting":    {Request - Settle, FirstMessage},
		"which can then still reply":                            {FirstMessage + 2*ReplyMargin, Request},
		"a repeat takes over a stalled turn before it gives up": {StalledTurn, LatestTakeover},
		"and even then a provider has a second":                 {LatestTakeover + time.Second + Settle, Request},
		"a provider's least time is under its most":             {ProviderMinimum, Provider},
	} {
		if c.inner >= c.outer {
			t.Errorf("%s: %v is not under %v", name, c.inner, c.outer)
		}
	}
}
