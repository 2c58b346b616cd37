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
)

// validationError holds one message for each bad field. None quotes the request.
type validationError []string

func (v validationError) Error() string { return strings.Join(v, "; ") }

// Form reads a body's fields and collects what is wrong with them.
type Form struct {
	fields   map[string]json.RawMessage
	problems validationError
}

// Whether a field must be present. An optional one may also be null.
const (
	Required = true
	Optional = false
)

// Field reads a string field through parse. It gives the zero value if the field is absent or bad.
func Field[T any](f *Form, name string, needed bool, parse func(string) (T, error)) (value T) {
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
		f.Refuse(name + " " + err.Error())
	}
	return value
}

// Refuse notes a problem that no one field's parser can see.
func (f *Form) Refuse(problem string) { f.problems = append(f.problems, problem) }

// Err lists the problems so far, or is nil.
func (f *Form) Err() error {
	if len(f.problems) > 0 {
		return f.problems
	}
	return nil
}

// ParseUUID gives a UUID in lower case.
func ParseUUID(s string) (string, error) {
	// The length rules out the other spellings that Parse accepts, such as urn:uuid:.
	id, err := uuid.Parse(s)
	if err != nil || len(s) != 36 {
		return "", errors.New("must be a UUID")
	}
	return id.String(), nil
}

// ParsePurpose accepts one of the four purposes.
func ParsePurpose(s string) (challenge.Purpose, error) {
	if !slices.Contains(challenge.Purposes(), challenge.Purpose(s)) {
		return "", fmt.Errorf("must be one of %v", challenge.Purposes())
	}
	return challenge.Purpose(s), nil
}

// UpTo accepts a string of at most size bytes.
func UpTo(size int) func(string) (string, error) {
	return func(s string) (string, error) {
		if len(s) > size {
			return "", fmt.Errorf("must be at most %d bytes", size)
		}
		return s, nil
	}
}

// Filled refuses an empty string where it would read as "do not check this".
func Filled(parse func(string) (string, error)) func(string) (string, error) {
	return func(s string) (string, error) {
		if s == "" {
			return "", errors.New("is empty")
		}
		return parse(s)
	}
}

func (r *Request) code(s string) (string, error) {
	if r.Settings.LenientInput {
		s = phone.CleanCode(s)
	}
	return s, phone.CheckCode(s)
}

// Phone reads a phone by the request's settings.
func (r *Request) Phone(asTyped bool, region string) func(string) (phone.Number, error) {
	return func(s string) (phone.Number, error) { return r.Settings.ReadPhone(s, asTyped, region, r.Now) }
}
