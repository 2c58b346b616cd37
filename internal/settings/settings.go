// Package settings holds the operator's choices: their names, defaults and ranges, and how the
// stored ones reach running functions.
package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// Settings is a checked set of choices. Requests share it, so it is never changed.
type Settings struct {
	Rules          challenge.Rules
	BcryptCost     int
	LenientInput   bool
	DefaultRegion  string
	ExtraMobiles   []phone.Range
	TestNumbers    []TestNumber
	PublicPurposes []challenge.Purpose
	// SignInChannels are all that the purposes which open an account may use.
	SignInChannels []delivery.Channel

	Throttles    Throttles
	PhonePerHour int
	PhonePerDay  int

	Policy  phone.Policy
	Paused  bool
	Budget  Budget
	Guard   Guard
	Captcha Captcha

	// Sending is for the countries that sms.by_country does not name. Use For to text someone.
	Sending
	countryValues map[string]Values
	byCountry     map[string]*Sending
}

// Throttles holds each public route's limit per client.
type Throttles struct {
	Send, Verify, Resend, Challenge limit.Rate
	// EarnedPerVerification is how much each recent right code raises all four for its client.
	EarnedPerVerification int
}

// Budget is messages per UTC day.
type Budget struct {
	Daily     int
	ByCountry map[string]int
	// Abroad caps the texts to all countries outside Guard.HomeCountries. It is no cap if it is nil, or
	// if there is no home country.
	Abroad *int
	// KnownPhones is the further texts that backends may ask for, once Daily is spent.
	KnownPhones int
	// Those are all for SMS. Each other channel has one budget.
	WhatsApp, Calls int
}

// Of is a channel's whole budget.
func (b Budget) Of(channel delivery.Channel) int {
	return map[delivery.Channel]int{delivery.SMS: b.Daily, delivery.WhatsApp: b.WhatsApp, delivery.Call: b.Calls}[channel]
}

// Guard is the operator's choices for the pumping guard.
type Guard struct {
	Mode GuardMode
	// TextsPerVerification is how many texts one right code repays.
	TextsPerVerification int
	// HomeCountries is where most users live.
	HomeCountries []string
}

// GuardMode says what the guard does with its judgement.
type GuardMode string

const (
	// GuardEnforce refuses the texts that the guard judges against.
	GuardEnforce GuardMode = "enforce"
	// GuardMonitor keeps the same ledgers, but refuses nothing.
	GuardMonitor GuardMode = "monitor"
	// GuardOff makes no store call, so it ignores an operator's blocks too.
	GuardOff GuardMode = "off"
)

// Captcha says when a captcha is asked for and what a solved one must say of itself.
type Captcha struct {
	Always    bool
	Hostnames []string
	Action    string
}

// PhoneRates are the hourly and the daily limit on texts to one phone.
func (s *Settings) PhoneRates(testNumber bool) []limit.Rate {
	hour, day := s.PhonePerHour, s.PhonePerDay
	if testNumber {
		hour, day = testNumberSends, testNumberSends
	}
	return []limit.Rate{{Count: hour, Per: time.Hour}, {Count: day, Per: 24 * time.Hour}}
}

// Values is one layer of settings, as JSON by key.
type Values map[string]json.RawMessage

// Resolve lays each layer over the defaults and the layers before it. Its error names every bad key.
func Resolve(layers ...Values) (*Settings, error) {
	s := new(Settings)
	keys := s.keys()
	var problems []error
	for _, layer := range append([]Values{Defaults()}, layers...) {
		problems = append(problems, apply(keys, layer, "unknown setting %.60q")...)
	}
	err := errors.Join(problems...)
	if err == nil {
		err = errors.Join(s.conflicts()...)
	}
	if err == nil {
		err = errors.Join(s.resolveCountries()...)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// apply sets each value by its key. unknown is the format of the error for a name that keys lacks.
func apply(keys []key, values Values, unknown string) (problems []error) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		i := slices.IndexFunc(keys, func(k key) bool { return k.name == name })
		if i < 0 {
			problems = append(problems, fmt.Errorf(unknown, name))
		} else if err := keys[i].set(values[name]); err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", name, err))
		}
	}
	return problems
}

// Defaults holds every key.
func Defaults() Values {
	values := Values{}
	for _, k := range new(Settings).keys() {
		values[k.name] = json.RawMessage(k.standard)
	}
	return values
}

// conflicts finds the values that are each in range but cannot work together.
func (s *Settings) conflicts() []error {
	problems := s.Sending.conflicts()
	if s.Captcha.Always && len(s.Captcha.Hostnames) == 0 {
		problems = append(problems, errors.New("guard.captcha_hostnames: must be set to use guard.captcha_always"))
	}
	return problems
}
