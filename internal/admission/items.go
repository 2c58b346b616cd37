package admission

import (
	"net/netip"

	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// The roles in the template grant access by the prefixes of these item keys.

// PhoneDigest names a phone in the table.
func PhoneDigest(key keyring.Key, e164 string) string { return key.Digest(phone.Identity(e164)) }

// PhoneKey is the item key of a phone's limits.
func PhoneKey(digest string) string { return "phone#" + digest }

// ClientKey is the item key of a client's limit on one route. It gives all of an IPv6 /64 one limit,
// since one subscriber holds at least that much.
func ClientKey(key keyring.Key, route string, addr netip.Addr) string {
	if addr = addr.Unmap(); addr.Is6() {
		addr = netip.PrefixFrom(addr, 64).Masked().Addr()
	}
	return "client#" + route + "#" + key.Digest(addr.String())
}
