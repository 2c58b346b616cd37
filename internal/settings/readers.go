package settings

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/limit"
)

// reader checks one JSON value. Its errors reach the log, so they do not quote the value: it could
// be a test number's code.
type reader[T any] func(raw []byte) (T, error)

func decode[T any](raw []byte, want string) (value T, err error) {
	if bytes.Equal(bytes.TrimSpace(raw), []byte("null")) || json.Unmarshal(raw, &value) != nil {
		return value, errors.New("must be " + want)
	}
	return value, nil
}

func boolean(raw []byte) (bool, error) { return decode[bool](raw, "true or false") }

func text(raw []byte) (string, error) { return decode[string](raw, "a string") }

func integer(low, high int) reader[int] {
	return func(raw []byte) (int, error) {
		n, err := decode[float64](raw, "a number")
		if err != nil || n != math.Trunc(n) || n < float64(low) || n > float64(high) {
			return 0, fmt.Errorf("must be a whole number from %d to %d, without quotes", low, high)
		}
		return int(n), nil
	}
}

func duration(unit time.Duration, low, high float64) reader[time.Duration] {
	return func(raw []byte) (time.Duration, error) {
		n, err := decode[float64](raw, "a number")
		if err != nil || n < low || n > high {
			return 0, fmt.Errorf("must be a number from %g to %g, without quotes", low, high)
		}
		return time.Duration(n * float64(unit)).Round(time.Millisecond), nil
	}
}

func rate(raw []byte) (limit.Rate, error) {
	s, _ := text(raw)
	count, per, _ := strings.Cut(s, "/")
	n, badCount := strconv.Atoi(count)
	d, badSpan := time.ParseDuration(per)
	if badCount != nil || badSpan != nil || n < 1 || n > limit.MaxCount || d < time.Second || d > 24*time.Hour {
		return limit.Rate{}, fmt.Errorf(`must look like "3/10m": 1 to %d requests, in 1s to 24h`, limit.MaxCount)
	}
	return limit.Rate{Count: n, Per: d}, nil
}

func oneOf[T ~string](choices ...T) reader[T] {
	return func(raw []byte) (T, error) {
		s, err := text(raw)
		if err != nil || !slices.Contains(choices, T(s)) {
			return "", fmt.Errorf("must be one of %q", choices)
		}
		return T(s), nil
	}
}

// matching compiles its pattern only when there is a value to check, which keeps start-up short.
func matching(pattern, want string) reader[string] {
	return func(raw []byte) (string, error) {
		s, err := text(raw)
		if err != nil || !regexp.MustCompile(`^(?:`+pattern+`)$`).MatchString(s) {
			return "", errors.New("must be a string holding " + want)
		}
		return s, nil
	}
}

func senderID(raw []byte) (string, error) {
	const want = "3 to 11 letters, digits or hyphens, with a letter among them"
	if _, err := matching(`.*[A-Za-z].*`, want)(raw); err != nil {
		return "", err
	}
	return matching(`[A-Za-z0-9-]{3,11}`, want)(raw)
}

func twilioSender(raw []byte) (string, error) {
	const want = "a number with its plus, a Messaging Service SID, or a sender id of up to 11 letters, digits, spaces, -, _ or &"
	if _, err := matching(`.*[A-Za-z0-9].*`, want)(raw); err != nil {
		return "", err
	}
	return matching(`\+\d{5,15}|MG[0-9a-fA-F]{32}|[A-Za-z0-9 _&-]{1,11}`, want)(raw)
}

func secureURL(raw []byte) (string, error) {
	s, _ := text(raw)
	if u, err := url.Parse(s); err != nil || !TamperProof(s) || u.User != nil {
		return "", errors.New("must be a string holding an https URL, or an http one on loopback, with no user name or password")
	}
	return s, nil
}

// TamperProof reports whether nobody on the way can read or change a call to this URL.
func TamperProof(address string) bool {
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" {
		return false
	}
	ip, _ := netip.ParseAddr(u.Hostname())
	return u.Scheme == "https" || u.Scheme == "http" && (ip.IsLoopback() || u.Hostname() == "localhost")
}

func optional(read reader[string]) reader[string] {
	return func(raw []byte) (string, error) {
		if s, err := text(raw); err == nil && s == "" {
			return "", nil
		}
		return read(raw)
	}
}

func orNull[T any](read reader[T]) reader[*T] {
	return func(raw []byte) (*T, error) {
		if string(bytes.TrimSpace(raw)) == "null" {
			return nil, nil
		}
		value, err := read(raw)
		return &value, err
	}
}

func checked[T any](read reader[T], check func(T) error) reader[T] {
	return func(raw []byte) (T, error) {
		value, err := read(raw)
		if err != nil {
			return value, err
		}
		return value, check(value)
	}
}

func list[T any](read reader[T]) reader[[]T] {
	return func(raw []byte) ([]T, error) {
		entries, err := decode[[]json.RawMessage](raw, `a JSON list, such as ["a","b"]`)
		if err != nil {
			return nil, err
		}
		values := make([]T, len(entries))
		for i, entry := range entries {
			if values[i], err = read(entry); err != nil {
				return nil, fmt.Errorf("entry %d %w", i+1, err)
			}
		}
		return values, nil
	}
}

func object[T any](read reader[T]) reader[map[string]T] {
	return func(raw []byte) (map[string]T, error) {
		members, err := Parse(raw)
		if err != nil {
			return nil, err
		}
		values := map[string]T{}
		for name, member := range members {
			if values[name], err = read(member); err != nil {
				return nil, fmt.Errorf("%.60q %w", name, err)
			}
		}
		return values, nil
	}
}
