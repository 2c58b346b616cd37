package app

import (
	"regexp"
	"testing"
)

func FuzzOrigins(f *testing.F) {
	for _, seed := range []string{"*", "https://App.example/, capacitor://localhost", "app.example", "https://*.example", "://a", "a://b\r\nc"} {
		f.Add(seed)
	}
	asABrowserSendsIt := regexp.MustCompile(`^(\*|[^\sA-Z,]+://[^\sA-Z,/*]+)$`)
	f.Fuzz(func(t *testing.T, list string) {
		origins, _ := ParseOrigins(list)
		for _, origin := range origins {
			if !asABrowserSendsIt.MatchString(origin) {
				t.Errorf("%q gives %q", list, origin)
			}
		}
	})
}
