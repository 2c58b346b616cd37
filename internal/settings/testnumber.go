package settings

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/phone"
)

// testNumberSends bounds a day's guesses at a code that never changes, and leaves room for a test suite.
const testNumberSends = 60

// TestNumber is a phone that is never texted and always has the same code.
type TestNumber struct {
	Phone string
	Code  string
	// Ends is the first moment at which it is an ordinary number again.
	Ends time.Time
}

// TestNumber finds the phone among the test numbers that have not ended.
func (s *Settings) TestNumber(e164 string, now time.Time) (TestNumber, bool) {
	for _, n := range s.TestNumbers {
		if n.Phone == e164 && now.Before(n.Ends) {
			return n, true
		}
	}
	return TestNumber{}, false
}

// ReadPhone reads a phone by these settings. With asTyped it is read as a person in region would
// write it, or else one in the default region. A test number stands as it was configured, whatever
// the numbering plans make of it.
func (s *Settings) ReadPhone(text string, asTyped bool, region string, now time.Time) (phone.Number, error) {
	literal := text
	if asTyped {
		if literal = phone.CleanPhone(text); strings.HasPrefix(literal, "00") {
			literal = "+" + literal[2:]
		}
	}
	if _, test := s.TestNumber(literal, now); test {
		return phone.Describe(literal), nil
	}
	return phone.Read(text, phone.ReadOptions{
		AsTyped: asTyped, Region: cmp.Or(region, s.DefaultRegion), Policy: s.Policy, ExtraMobiles: s.ExtraMobiles,
	})
}

func testNumber(raw []byte) (TestNumber, error) {
	fields, err := decode[map[string]string](raw, "an object")
	if err != nil || len(fields) != 3 {
		return TestNumber{}, errors.New(`must have exactly the strings "phone", "code" and "until"`)
	}
	if err := phone.CheckPhone(fields["phone"]); err != nil {
		return TestNumber{}, fmt.Errorf("phone %w", err)
	}
	if err := phone.CheckCode(fields["code"]); err != nil {
		return TestNumber{}, fmt.Errorf("code %w", err)
	}
	lastDay, err := time.Parse(time.DateOnly, fields["until"])
	if err != nil {
		return TestNumber{}, errors.New("until must be its last day in UTC, such as 2027-01-31")
	}
	return TestNumber{Phone: fields["phone"], Code: fields["code"], Ends: lastDay.AddDate(0, 0, 1)}, nil
}
