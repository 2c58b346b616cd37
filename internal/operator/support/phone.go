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
	Hour    Usage  `json:"hour"`
	Day     Usage  `json:"day"`
	// RetryAfterSeconds is the time until both limits have room.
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
	record, err := store.Read[limit.Window](ctx, d.Table, admission.PhoneKey(digests[0]))
	if err != nil {
		return PhoneStatus{}, err
	}
	window, s := record.Value, d.Settings
	p := PhoneStatus{Number: n.E164, Country: n.Country, Type: n.Type}
	_, p.TestNumber = s.TestNumber(n.E164, d.Now)
	rates := s.PhoneRates(p.TestNumber)
	usage := func(rate limit.Rate) Usage { return Usage{window.Used(d.Now, rate.Per), rate.Count} }
	p.Hour, p.Day = usage(rates[0]), usage(rates[1])
	p.RetryAfterSeconds = int(math.Ceil(window.Wait(d.Now, rates).Seconds()))
	switch refusal := s.Policy.Check(n); {
	case p.TestNumber:
	case refusal != nil:
		p.Refusal = refusal.Error()
	case s.Paused:
		p.Refusal = "sms.paused is true"
	}
	return p, nil
}
