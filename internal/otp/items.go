package otp

import (
	"crypto/sha256"
	"encoding/hex"
	"net/netip"

	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// ChallengePrefix starts the item key of every challenge. The roles in the template grant access
// by this prefix and the others in this file.
const ChallengePrefix = "challenge#"

// ChallengeKey is a challenge's item key. The id is a capability, so the table holds only its hash.
// That hash takes no key, so a rotation cannot lose the row.
func ChallengeKey(id string) string { return ChallengePrefix + fingerprint(id) }

// ChallengeRef shortens a challenge's item key to what the audit log shows.
func ChallengeRef(itemKey string) string { return itemKey[len(ChallengePrefix):][:12] }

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

func fingerprint(s string) string {
	sum := sha256.Sum256([]byte(s))
	return hex.EncodeToString(sum[:16])
}
