package api

import (
	"context"
	"crypto/subtle"
	"errors"
	"net/netip"
	"strings"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/store"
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

// clientWindow finds the client's limit on a route. Most clients are new, so it supposes that there
// is none yet, and a wrong guess costs one round trip. When the request is waiting for the settings
// anyway, it reads instead: that keeps the worst case to the same number of trips.
func (g *Gateway) clientWindow(ctx context.Context, route string, r *request, read bool) (none store.Record[limit.Window], err error) {
	client, err := g.client(ctx, r)
	if err != nil {
		return none, err
	}
	key, err := g.Service.Keys.Current(ctx)
	if err != nil {
		return none, err
	}
	if read {
		return store.Read[limit.Window](ctx, g.Service.Store, admission.ClientKey(key, route, client))
	}
	return store.Absent[limit.Window](admission.ClientKey(key, route, client)), nil
}

// client is the address that a request is throttled by. Requests with no readable address share the
// zero one, and so one limit.
func (g *Gateway) client(ctx context.Context, r *request) (netip.Addr, error) {
	peer, _ := netip.ParseAddr(r.event.RequestContext.Identity.SourceIP)
	offered := r.header(proxySecretHeader)
	if g.Proxy == nil || offered == "" {
		return peer, nil
	}
	want, err := g.Proxy.Secret.Get(ctx)
	if err != nil || subtle.ConstantTimeCompare([]byte(offered), []byte(want)) != 1 {
		return peer, err
	}
	forwarded, err := forwardedAddress(g.Proxy.Header, r.header(g.Proxy.Header))
	if err == nil {
		return forwarded, nil
	}
	audit.Warn(ctx, "trusted proxy", errors.New("no address in "+g.Proxy.Header))
	return peer, nil
}

func forwardedAddress(header, value string) (netip.Addr, error) {
	if port := strings.LastIndexByte(value, ':'); port >= 0 && strings.EqualFold(header, CloudFrontHeader) {
		value = strings.Trim(value[:port], "[]")
	}
	return netip.ParseAddr(value)
}
