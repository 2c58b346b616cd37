package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/phone/input"
)

// validationError holds one message for each bad field. None quotes the request.
type validationError []string

func (v validationError) Error() string { return strings.Join(v, "; ") }

// form reads a body's fields and collects what is wrong with them.
type form struct {
	fields   map[string]json.RawMessage
	problems validationError
}

// Whether a field must be present. An optional one may also be null.
const (
	required = true
	optional = false
)

// field reads a string field through parse. It gives the zero value if the field is absent or bad.
func field[T any](f *form, name string, needed bool, parse func(string) (T, error)) (value T) {
	var s *string
	var err error
	switch raw, present := f.fields[name]; {
	case present && json.Unmarshal(raw, &s) != nil:
		err = errors.New("must be a JSON string, in quotes")
	case s != nil:
		value, err = parse(*s)
	case needed:
		err = errors.New("is required")
	}
	if err != nil {
		f.problems = append(f.problems, name+" "+err.Error())
	}
	return value
}

func (f *form) err() error {
	if len(f.problems) > 0 {
		return f.problems
	}
	return nil
}

func parseUUID(s string) (string, error) {
	// The length rules out the other spellings that Parse accepts, such as urn:uuid:.
	id, err := uuid.Parse(s)
	if err != nil || len(s) != 36 {
		return "", errors.New("must be a UUID")
	}
	return id.String(), nil
}

// randomUUID refuses the two that a library gives when it was never asked for a random one. Every
// user would share such a key, and anyone could work out their challenge ids from it.
func randomUUID(s string) (string, error) {
	id, err := parseUUID(s)
	if id == uuid.Nil.String() || id == uuid.Max.String() {
		return "", errors.New("must be a random UUID")
	}
	return id, err
}

func purpose(s string) (challenge.Purpose, error) {
	if !slices.Contains(challenge.Purposes(), challenge.Purpose(s)) {
		return "", fmt.Errorf("must be one of %v", challenge.Purposes())
	}
	return challenge.Purpose(s), nil
}

func upTo(size int) func(string) (string, error) {
	return func(s string) (string, error) {
		if len(s) > size {
			return "", fmt.Errorf("must be at most %d bytes", size)
		}
		return s, nil
	}
}

// filled refuses an empty string where it would read as "do not check this".
func filled(parse func(string) (string, error)) func(string) (string, error) {
	return func(s string) (string, error) {
		if s == "" {
			return "", errors.New("is empty")
		}
		return parse(s)
	}
}

func (r *request) code(s string) (string, error) {
	if r.Settings.LenientInput {
		s = input.CleanCode(s)
	}
	return s, input.CheckCode(s)
}

func (r *request) phone(plans phone.Reader, asTyped bool, region string) func(string) (phone.Number, error) {
	return func(s string) (phone.Number, error) { return r.Settings.ReadPhone(plans, s, asTyped, region, r.Now) }
}

// region takes "" for none, as a form with nothing chosen gives it.
func region(s string) (string, error) {
	if s == "" {
		return "", nil
	}
	return phone.CheckRegion(s)
}
