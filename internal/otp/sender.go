package otp

import (
	"context"
	"errors"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/budget"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/message/style"
	"github.com/phone-otp/phone-otp/internal/parallel"
)

// Why a text did not go.
var (
	ErrPaused        = errors.New("sending is paused")
	ErrUndeliverable = errors.New("the provider says that the number cannot be texted")
	ErrNotSent       = errors.New("every provider refused")
)

// Sender is the Service with what it takes to text. The heavy parts come in from outside, so that
// the functions that send nothing do not link them.
type Sender struct {
	*Service
	Budget    *budget.Budget
	Providers delivery.Router
	Compose   func(o style.Options, language, purpose, code string, lifetime time.Duration) string
	// Captcha is nil if the deployment has none.
	Captcha Captcha
}

// draft is a new code that is paid for, but not yet stored or texted.
type draft struct {
	digits string
	code   challenge.Code
	paid   allowance
}

// draft makes a code for the challenge and hashes it while the limits are checked.
func (s *Sender) draft(ctx context.Context, call *Call, id string, c *challenge.Challenge, human *proof) (d draft, err error) {
	key, err := s.Keys.Current(ctx)
	if err != nil {
		return d, err
	}
	if d.digits, err = keyring.NewCode(); err != nil {
		return d, err
	}
	if test, ok := call.Settings.TestNumber(c.Phone.E164, call.Now); ok && c.Test {
		d.digits = test.Code
	}
	d.code = challenge.Code{KeyID: key.ID(), SentAt: call.Now, ExpiresAt: call.Now.Add(call.Settings.Rules.TTL)}
	err = parallel.Do(func() error {
		return s.pay(ctx, call, key, c, human, &d.paid)
	}, func() (err error) {
		d.code.Hash, err = key.Hash(id, d.digits, call.Settings.BcryptCost)
		return err
	})
	if err != nil {
		d.paid.refund(ctx)
	}
	return d, err
}

// mayText refuses what needs no store call to refuse.
func mayText(call *Call, c *challenge.Challenge) error {
	if c.Test {
		return nil
	}
	if err := call.Settings.Policy.Check(c.Phone); err != nil {
		return err
	}
	if call.Settings.Paused {
		return ErrPaused
	}
	return nil
}

// deliver texts a code that is already stored. An error means that it definitely did not go.
func (s *Sender) deliver(ctx context.Context, call *Call, c *challenge.Challenge, digits string) ([]challenge.Text, error) {
	if c.Test {
		return nil, nil
	}
	set := call.Settings
	message := delivery.Message{
		To: c.Phone.E164, Country: c.Phone.Country, Lifetime: set.Rules.TTL,
		Text: s.Compose(set.Style, c.Language, string(c.Purpose), digits, set.Rules.TTL),
	}
	id := call.ID
	outcome := s.Providers.Send(ctx, set.Delivery, message, c.Providers(), func() bool {
		id += "+"
		_, err := s.Budget.Spend(ctx, set.Budget, id, c.Phone.Country, call.Now)
		audit.Warn(ctx, "no failover", err)
		return err == nil
	})
	call.Audit.Language, call.Audit.Attempts = c.Language, outcome.Attempts
	call.Audit.Segments = style.Measure(message.Text).Segments

	texts := make([]challenge.Text, len(outcome.Attempts))
	for i, a := range outcome.Attempts {
		texts[i] = challenge.Text{Provider: a.Provider, Result: string(a.Result), MessageID: a.MessageID}
	}
	switch {
	case outcome.Result.MayHaveGone():
		return texts, nil
	case outcome.Result == delivery.Undeliverable:
		return texts, ErrUndeliverable
	default:
		return texts, ErrNotSent
	}
}
