package settings

import (
	"errors"
	"fmt"
	"slices"

	"github.com/phone-otp/phone-otp/internal/phone"
)

func region(raw []byte) (string, error) {
	s, _ := text(raw)
	return phone.CheckRegion(s)
}

// countries reads ["*"] as nil, which allows every country.
func countries(raw []byte) ([]string, error) {
	if names, _ := list(text)(raw); slices.Equal(names, []string{"*"}) {
		return nil, nil
	}
	names, err := list(region)(raw)
	if err == nil && len(names) == 0 {
		return nil, errors.New(`must name a country, or be ["*"] for all; to stop sending, set sms.paused`)
	}
	return names, err
}

func byRegion[T any](read reader[T]) reader[map[string]T] {
	return func(raw []byte) (map[string]T, error) {
		written, err := object(read)(raw)
		if err != nil {
			return nil, err
		}
		values := map[string]T{}
		for name, value := range written {
			code, err := phone.CheckRegion(name)
			if err != nil {
				return nil, fmt.Errorf("%.60q %w", name, err)
			}
			if _, twice := values[code]; twice {
				return nil, fmt.Errorf("%s appears twice", code)
			}
			values[code] = value
		}
		return values, nil
	}
}
