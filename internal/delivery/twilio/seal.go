package twilio

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"time"

	"github.com/phone-otp/phone-otp/internal/phone"
)

// Sealed is what a call needs once a key is pressed. The table holds only a code's hash, so this travels in
// the callback's URL, encrypted and authenticated, and opens only for the phone that was called.
type Sealed struct {
	Code      string    `json:"c"`
	Key       string    `json:"k"`
	Language  string    `json:"l"`
	ExpiresAt time.Time `json:"e"`
}

// sealer is keyed from the auth token. Whoever has that can sign a key press, so another key would keep out nobody
// more, and the receipt function can do without the hashing key.
func sealer(authToken string) cipher.AEAD {
	// None of these fails for AES-256.
	key, _ := hkdf.Key(sha256.New, []byte(authToken), nil, "phone-otp call seal 1", 32)
	block, _ := aes.NewCipher(key)
	aead, _ := cipher.NewGCMWithRandomNonce(block)
	return aead
}

func (s Sealed) seal(authToken, to string) string {
	plain, _ := json.Marshal(s) // It holds strings and a time.

	encrypted := sealer(authToken).Seal(nil, nil, plain, []byte(phone.Identity(to))) //nolint:gosec // The AEAD draws its own nonce.
	return base64.RawURLEncoding.EncodeToString(encrypted)
}

// Open fails for a seal that was changed, or made under another token or for another phone.
func Open(seal, authToken, to string) (s Sealed, ok bool) {
	encrypted, err := base64.RawURLEncoding.DecodeString(seal)
	if err != nil {
		return s, false
	}
	plain, err := sealer(authToken).Open(nil, nil, encrypted, []byte(phone.Identity(to)))
	ok = err == nil && json.Unmarshal(plain, &s) == nil
	return s, ok
}
