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

func TestOriginsAreSpeltAsABrowserSendsThem(t *testing.T) {
	for written, want := range map[string]string{
		"https://app.example.com:443": "https://app.example.com", "HTTP://Dev.example:80/": "http://dev.example",
		"https://dev.example:80": "https://dev.example:80", "http://dev.example:443": "http://dev.example:443",
		"https://a.example:08443": "https://a.example:8443", "https://a.example:": "https://a.example",
		"https://Bücher.example": "https://xn--bcher-kva.example", "https://straße.example:443": "https://xn--strae-oqa.example",
		"https://xn--bcher-kva.example": "https://xn--bcher-kva.example", "http://my_host.r3--x.example": "http://my_host.r3--x.example",
		"http://[0:0::1]:80": "http://[::1]", "capacitor://localhost": "capacitor://localhost", "*": "*",
	} {
		if got, err := ParseOrigins(written); err != nil || len(got) != 1 || got[0] != want {
			t.Errorf("%s: got %q, %v; want %s", written, got, err, want)
		}
	}
}
