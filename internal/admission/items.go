package admission

import (
	"cmp"
	"net/netip"
	"strings"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// The roles in the template grant access by the prefixes of these item keys.

// PhoneDigest names a phone in the table.
func PhoneDigest(key keyring.Key, e164 string) string { return key.Digest(phone.Identity(e164)) }

// Allowance is one of a phone's sets of hourly and daily limits. They are apart so that a stranger, who can
// have any number sent by the public route or by a backend's sign-up form, cannot use up its second factor.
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

// key is the item key of a client's use of the limit.
func (l Limit) key(key keyring.Key, client netip.Addr) string {
	return "client#" + string(l) + "#" + key.Digest(Subscriber(client).String())
}

// source names a client and its network for the guard. A network is a /16, or in IPv6 a /32, which
// is about what one provider holds.
func source(key keyring.Key, client netip.Addr) guard.Source {
	address, bits := Subscriber(client), 32
	if address.Is4() {
		bits = 16
	}
	// Operators type these, so they have no lower case and no hyphen.
	short := func(value string) string { return strings.ReplaceAll(strings.ToUpper(key.Digest(value)[:8]), "-", "_") }
	return guard.Source{Address: short("address " + address.String()), Network: short(netip.PrefixFrom(address, bits).Masked().String())}
}
