package api

import (
	"net/netip"
	"testing"
)

func FuzzForwardedAddress(f *testing.F) {
	for _, seed := range []string{"198.51.100.1", "2001:db8::1", "::", "198.51.100.1, 192.0.2.1", ":", ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		want, err := netip.ParseAddr(s)
		if got, gotErr := forwardedAddress("X-Real-IP", s); got != want || (gotErr == nil) != (err == nil) {
			t.Errorf("%q: got %v, %v", s, got, gotErr)
		}
		if got, _ := forwardedAddress(CloudFrontHeader, s+":443"); err == nil && want.Zone() == "" && got != want {
			t.Errorf("%q with a port: got %v", s, got)
		}
	})
}
