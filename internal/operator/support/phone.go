package support

import (
	"context"
	"math"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
)

// PhoneStatus is what the settings and its limits say about one phone.
type PhoneStatus struct {
	Number     string     `json:"number"`
	Country    string     `json:"country"`
	Type       phone.Type `json:"type"`
	TestNumber bool       `json:"testNumber"`
	// Refusal says why the settings keep it from being texted, if they do.
	Refusal string `json:"refusal,omitempty"`
	// Limits are those of the public route. The others are the backends' allowances.
	Limits
	Backend      Limits `json:"backend"`
	BackendLogin Limits `json:"backendLogin"`
}

// Limits is a phone's use of its hourly and daily limit.
type Limits struct {
	Hour Usage `json:"hour"`
	Day  Usage `json:"day"`
	// RetryAfterSeconds is the time until both have room.
	RetryAfterSeconds int `json:"retryAfterSeconds"`
}

// Usage is the texts counted against one limit.
type Usage struct {
	Used  int `json:"used"`
	Limit int `json:"limit"`
}

// PhoneStatus reads the limits under the current key, which are the ones that count.
func (d Records) PhoneStatus(ctx context.Context, n phone.Number) (PhoneStatus, error) {
	digests, err := d.digests(ctx, n)
	if err != nil {
		return PhoneStatus{}, err
	}
	s, p := d.Settings, PhoneStatus{Number: n.E164, Country: n.Country, Type: n.Type}
	_, p.TestNumber = s.TestNumber(n.E164, d.Now)
	rates := s.PhoneRates(p.TestNumber)
	for allowance, limits := range map[admission.Allowance]*Limits{
		admission.Public: &p.Limits, admission.Backend: &p.Backend, admission.BackendLogin: &p.BackendLogin,
	} {
		record, err := store.Read[limit.Window](ctx, d.Table, allowance.Key(digests[0]))
		if err != nil {
			return PhoneStatus{}, err
		}
		usage := func(rate limit.Rate) Usage { return Usage{record.Value.Used(d.Now, rate.Per), rate.Count} }
		*limits = Limits{usage(rates[0]), usage(rates[1]), int(math.Ceil(record.Value.Wait(d.Now, rates).Seconds()))}
	}
	switch refusal := s.Policy.Check(n); {
	case p.TestNumber:
	case refusal != nil:
		p.Refusal = refusal.Error()
	case s.Paused:
		p.Refusal = "sms.paused is true"
	}
	return p, nil
}
