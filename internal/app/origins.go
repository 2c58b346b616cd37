package app

import (
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"golang.org/x/net/idna"
)

// ParseOrigins spells each origin as a browser does, since one that differs would never match.
func ParseOrigins(list string) (origins []string, err error) {
	for _, written := range strings.Fields(strings.ReplaceAll(list, ",", " ")) {
		origin := strings.TrimSuffix(written, "/")
		if scheme, host, _ := strings.Cut(origin, "://"); origin != "*" && (scheme == "" || host == "" || strings.ContainsAny(host, "/*?#")) {
			return nil, fmt.Errorf("%.100q is not * or an origin such as https://app.example.com", written)
		}
		origins = append(origins, strings.ToLower(asBrowsersWrite(origin)))
	}
	return origins, nil
}

// asBrowsersWrite gives a web origin its host in ASCII, and no port if that is the scheme's own. It leaves
// any other origin, such as an app's, as it is.
func asBrowsersWrite(origin string) string {
	u, err := url.Parse(origin)
	if err != nil {
		return origin
	}
	ownPort, web := map[string]int{"http": 80, "https": 443}[u.Scheme]
	// These are the URL Standard's options, which allow an underscore and any hyphens.
	host, err := idna.New(idna.MapForLookup(), idna.StrictDomainName(false), idna.CheckHyphens(false)).ToASCII(u.Hostname())
	if !web || err != nil || host == "" || strings.ContainsAny(host, "/*?#, ") {
		return origin
	}
	if address, err := netip.ParseAddr(host); err == nil {
		host = address.String()
	}
	port, err := strconv.Atoi(u.Port())
	if err != nil {
		port = ownPort
	}
	return u.Scheme + "://" + strings.TrimSuffix(net.JoinHostPort(host, strconv.Itoa(port)), ":"+strconv.Itoa(ownPort))
}
