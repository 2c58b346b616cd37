package otp

import "github.com/phone-otp/phone-otp/internal/auth/keyring"

// testCodeDigest stands for a test number's code in one challenge. It is useless without the id.
func testCodeDigest(challengeID, code string) string {
	return keyring.Fingerprint(challengeID + code)[:12]
}

// testNumberEnded reports whether the challenge is for a test number that has since ended, been
// removed or been given another code. Such a challenge is over on every route.
func (f *Found) testNumberEnded(call *Call) bool {
	c := f.Challenge()
	test, listed := call.Settings.TestNumber(c.Phone.E164, call.Now)
	return c.Test && (!listed || c.TestCode != "" && c.TestCode != testCodeDigest(f.ID, test.Code))
}

// isRetiredTestCode reports whether a guess at a test number's challenge is not that number's code today.
// It covers the challenges that have no TestCode.
func (f *Found) isRetiredTestCode(call *Call, guess string) bool {
	test, _ := call.Settings.TestNumber(f.Challenge().Phone.E164, call.Now)
	return f.Challenge().Test && guess != test.Code
}
