package otp

import "github.com/phone-otp/phone-otp/internal/auth/keyring"

// TestCodeDigest stands for a test number's code in one challenge. It is useless without the id.
func TestCodeDigest(challengeID, code string) string {
	return keyring.Fingerprint(challengeID + code)[:12]
}

// TestNumberEnded reports whether the challenge is for a test number that has since ended, been
// removed or been given another code. Such a challenge is over on every route.
func (f *Found) TestNumberEnded(call *Call) bool {
	c := &f.Record.Value
	if !c.Test {
		return false
	}
	test, listed := call.Settings.TestNumber(c.Phone.E164, call.Now)
	// A challenge that the first release started has no digest. For those, Verify checks the guess itself.
	digest := c.TestCodeDigest()
	return !listed || digest != "" && digest != TestCodeDigest(f.ID, test.Code)
}

// isRetiredTestCode reports whether a guess at a test number's challenge is not that number's code today.
func (f *Found) isRetiredTestCode(call *Call, guess string) bool {
	test, _ := call.Settings.TestNumber(f.Record.Value.Phone.E164, call.Now)
	return f.Record.Value.Test && guess != test.Code
}
