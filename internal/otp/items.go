package otp

import (
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// ChallengePrefix starts the item key of every challenge. The roles in the template grant access
// by this prefix.
const ChallengePrefix = "challenge#"

// ChallengeKey is a challenge's item key. The id is a capability, so the table holds only its hash.
// That hash takes no key, so a rotation cannot lose the item.
func ChallengeKey(id string) string { return ChallengePrefix + keyring.Fingerprint(id) }

// ChallengeRef shortens a challenge's item key to what the audit log shows.
func ChallengeRef(itemKey string) string { return itemKey[len(ChallengePrefix):][:12] }

// LatestKey is the item that names a phone's latest challenge in Twilio's API, which finds challenges by
// phone. It takes no hashing key either, and so says no more than that challenge, which holds the phone.
func LatestKey(e164 string) string { return "twilio#" + keyring.Fingerprint(phone.Identity(e164)) }
