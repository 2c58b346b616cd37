package otp

import (
	"cmp"
	"context"

	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
)

// plainCode is a code as it is stored, with the digits that are sent.
type plainCode struct {
	challenge.Code
	digits string
}

func (m *sending) makeCode(ctx context.Context) (plainCode, error) {
	key, err := m.Keys.Current(ctx)
	if err != nil {
		return plainCode{}, err
	}
	digits, err := keyring.NewCode()
	if err != nil {
		return plainCode{}, err
	}
	settings, now := m.call.Settings, m.call.Now
	if test, ok := settings.TestNumber(m.about.Phone.E164, now); ok && m.about.Test {
		digits = test.Code
	}
	hash, err := key.Hash(m.f.ID, digits, settings.BcryptCost)
	code := challenge.Code{Hash: hash, KeyID: key.ID(), SentAt: now, ExpiresAt: now.Add(settings.Rules.TTL), Channel: m.channel}
	return plainCode{code, digits}, err
}

// deliver sends a code that is already stored.
func (m *sending) deliver(ctx context.Context, digits string) delivery.Outcome {
	c, entry := m.f.Challenge(), m.call.Audit
	if c.Test {
		return delivery.Outcome{Result: delivery.Accepted}
	}
	how, lifetime := m.call.Settings.For(c.Phone.Country), c.Current().ExpiresAt.Sub(m.call.Now)
	language, wording := cmp.Or(m.req.Language, c.Language), *cmp.Or(m.req.Wording, &how.Style)
	if m.channel != delivery.SMS {
		// The operator's templates and the autofill lines are written for SMS.
		wording = message.Options{Brand: wording.Brand}
	}
	text := message.Compose(wording, language, string(c.Purpose), digits, lifetime)
	outcome := m.Providers.Send(ctx, how.Delivery, delivery.Message{
		Channel: m.channel, To: c.Phone.E164, Country: c.Phone.Country, Mobile: c.Phone.IsMobile(),
		Text: text, Brand: wording.Brand, Code: digits, Language: language, Lifetime: lifetime,
	}, c.Providers(m.channel), m.permit)
	if entry.Language, entry.Attempts = language, outcome.Attempts; m.channel == delivery.SMS {
		entry.Segments = message.Measure(text).Segments
	}
	if outcome.Result == delivery.Accepted {
		entry.Provider = outcome.Last().Provider
	}
	return outcome
}
