package settings

import "github.com/phone-otp/phone-otp/internal/phone"

func mobileRange(raw []byte) (phone.Range, error) {
	s, _ := text(raw) // What is not a string gives "", whose error says what is wanted.
	return phone.ParseRange(s)
}
