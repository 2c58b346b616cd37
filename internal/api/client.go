package api

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/netip"
	"strings"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
)

const (
	proxySecretHeader = "X-Origin-Secret" //nolint:gosec // A header's name.
	// CloudFrontHeader holds ip:port, with no brackets around IPv6.
	CloudFrontHeader = "CloudFront-Viewer-Address"
)

// Proxy is a CDN or proxy in front of the API, which proves itself with a shared secret.
type Proxy struct {
	Secret secret.Secret
	// Header is where it puts the client's address, replacing whatever the client sent there.
	Header string
}

// client is the address that a request is throttled by. Requests with no readable address share the
// zero one, and so one limit.
func (g *Gateway) client(ctx context.Context, r *request) (netip.Addr, error) {
	peer, _ := netip.ParseAddr(r.event.RequestContext.Identity.SourceIP)
	offered := r.Header(proxySecretHeader)
	if g.Proxy == nil || offered == "" {
		return peer, nil
	}
	if _, err := g.Proxy.Secret.Get(ctx); err != nil {
		return netip.Addr{}, err
	}
	trusted, err := g.Proxy.Secret.Find(ctx, secret.Equals(offered))
	if !trusted {
		audit.Warn(ctx, "trusted proxy", cmp.Or(err, errors.New(proxySecretHeader+" is neither the current nor the previous secret")))
		return peer, nil
	}
	forwarded, err := forwardedAddress(g.Proxy.Header, r.Header(g.Proxy.Header))
	if err == nil {
		return forwarded, nil
	}
	audit.Warn(ctx, "trusted proxy", errors.New("no address in "+g.Proxy.Header))
	return peer, nil
}

// forwardedAddress reads one address, with or without brackets and a port.
func forwardedAddress(header, value string) (netip.Addr, error) {
	if host, _, err := net.SplitHostPort(value); err == nil {
		value = host
	} else if port := strings.LastIndexByte(value, ':'); port >= 0 && strings.EqualFold(header, CloudFrontHeader) {
		value = value[:port]
	}
	return netip.ParseAddr(strings.Trim(value, "[]"))
}

// ParseClient reads the address that a backend gives for its user. It takes "" for none.
func ParseClient(s string) (netip.Addr, error) {
	address, err := netip.ParseAddr(s)
	if err != nil && s != "" {
		return netip.Addr{}, errors.New("must be one IPv4 or IPv6 address, with no port")
	}
	return address, nil
}
