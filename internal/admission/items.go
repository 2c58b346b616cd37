package admission

import (
	"cmp"
	"net/netip"

	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// The roles in the template grant access by the prefixes of these item keys.

// PhoneDigest names a phone in the table.
func PhoneDigest(key keyring.Key, e164 string) string { return key.Digest(phone.Identity(e164)) }

// Allowance is one of a phone's sets of hourly and daily limits. They are apart so that a stranger, who can
// have any number texted by the public route or by a backend's sign-up form, cannot use up its second factor.
type Allowance string

// The allowances, each named by the start of its item keys.
const (
	Public Allowance = ""
	// Backend is for the challenges that backends start, and BackendLogin for the second factors among them.
	Backend      Allowance = "backend#"
	BackendLogin Allowance = "backend#login#"
)

// Allowances lists them all.
func Allowances() []Allowance { return []Allowance{Public, Backend, BackendLogin} }

// Key is the item key of a phone's use of the allowance.
func (a Allowance) Key(digest string) string { return cmp.Or(string(a), "phone#") + digest }

// clientKey is the item key of a client's limit on one route.
func clientKey(key keyring.Key, route string, client netip.Addr) string {
	return "client#" + route + "#" + key.Digest(Subscriber(client).String())
}

// Subscriber gives all of an IPv6 /64 one address, since one subscriber holds at least that much.
func Subscriber(client netip.Addr) netip.Addr {
	if client = client.Unmap(); client.Is6() {
		return netip.PrefixFrom(client, 64).Masked().Addr()
	}
	return client
}
