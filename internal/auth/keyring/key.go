// Package keyring makes codes, and hashes them and other personal values under a key that is kept
// outside the table.
//
// There are only a million codes, so bcrypt alone would fall to anyone holding a dump. What is stored
// is bcrypt(HMAC(key, challenge id, code)): useless without the key, and slow even with it.
package keyring

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"math/big"
	"strings"

	"golang.org/x/crypto/bcrypt"
)

// NewCode returns six uniform random digits.
func NewCode() (string, error) {
	n, err := rand.Int(rand.Reader, big.NewInt(1_000_000))
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%06d", n), nil
}

// Key is one hashing key.
type Key struct{ secret string }

// ID tells keys apart, and is stored beside each hash so that a rotation breaks none.
func (k Key) ID() string { return k.mac("id")[:8] }

// Digest stands in for a phone or an address in an item's key.
func (k Key) Digest(value string) string { return k.mac("digest", value)[:22] }

// Hash is the stored form of a code, good only for this challenge.
func (k Key) Hash(challengeID, code string, cost int) (string, error) {
	hash, err := bcrypt.GenerateFromPassword([]byte(k.mac("code", challengeID, code)), cost)
	return string(hash), err
}

// Matches reports whether hash was made from this challenge id and code.
func (k Key) Matches(hash, challengeID, code string) bool {
	return bcrypt.CompareHashAndPassword([]byte(hash), []byte(k.mac("code", challengeID, code))) == nil
}

// mac is 43 characters of base64, within bcrypt's 72 bytes and free of NULs.
func (k Key) mac(parts ...string) string {
	h := hmac.New(sha256.New, []byte(k.secret))
	h.Write([]byte(strings.Join(parts, "\x00")))
	return base64.RawURLEncoding.EncodeToString(h.Sum(nil))
}

// Fingerprint is a short hash that takes no key, for what must be found again after a rotation.
func Fingerprint(s string) string {
	sum := sha256.Sum256([]byte(s))
	return hex.EncodeToString(sum[:16])
}
