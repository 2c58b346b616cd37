package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// validationError holds one message for each bad field. None quotes the request.
type validationError []string

func (v validationError) Error() string { return strings.Join(v, "; ") }

// form reads a body's fields and collects what is wrong with them.
type form struct {
	fields map[string]json.RawMessage
	// badBody says why there are no fields.
	badBody  error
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
		f.refuse(name + " " + err.Error())
	}
	return value
}

// refuse notes a problem that no one field's parser can see.
func (f *form) refuse(problem string) { f.problems = append(f.problems, problem) }

// err lists the problems so far, or is nil.
func (f *form) err() error {
	if f.badBody == nil && len(f.problems) > 0 {
		return f.problems
	}
	return f.badBody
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

// parsePurpose accepts any purpose.
func parsePurpose(s string) (challenge.Purpose, error) {
	if !slices.Contains(challenge.Purposes(), challenge.Purpose(s)) {
		return "", fmt.Errorf("must be one of %v", challenge.Purposes())
	}
	return challenge.Purpose(s), nil
}

// parseChannel takes "" for none, as a form with nothing chosen gives it.
func parseChannel(s string) (delivery.Channel, error) {
	if all := append(delivery.Channels(), otp.Auto); s != "" && !slices.Contains(all, delivery.Channel(s)) {
		return "", fmt.Errorf("must be one of %v", all)
	}
	return delivery.Channel(s), nil
}

// upTo accepts a string of at most size bytes.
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
		s = phone.CleanCode(s)
	}
	return s, phone.CheckCode(s)
}

// phone reads a phone by the request's settings.
func (r *request) phone(asTyped bool, region string) func(string) (phone.Number, error) {
	return func(s string) (phone.Number, error) { return r.Settings.ReadPhone(s, asTyped, region, r.Now) }
}
