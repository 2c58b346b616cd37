// Package outbound holds the use cases that text: send and resend.
package outbound

import (
	"context"
	"sync"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/admission/permits"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/parallel"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// Sender is the Service with what it takes to text.
type Sender struct {
	*otp.Service
	Permits   *permits.Issuer
	Providers delivery.Router
	Compose   func(o message.Options, language, purpose, code string, lifetime time.Duration) string
}

// newCode is a code in its two forms: as it is texted, and as it is stored.
type newCode struct {
	digits string
	stored challenge.Code
}

// A codeMaker makes one code, at its first call.
type codeMaker func() (newCode, error)

func (s *Sender) codeMaker(ctx context.Context, call *otp.Call, id string, c *challenge.Challenge) codeMaker {
	text := otp.AdmissionRequest(c)
	return sync.OnceValues(func() (newCode, error) { return s.makeCode(ctx, call, id, text) })
}

// admitAndMakeCode asks for a permit while it hashes a new code, since both are slow.
func (s *Sender) admitAndMakeCode(ctx context.Context, call *otp.Call, text admission.Request, makeCode codeMaker) (*permits.Permit, newCode, error) {
	var permit *permits.Permit
	var code newCode
	err := parallel.Do(func() (err error) {
		permit, err = s.Permits.Admit(ctx, call, text)
		return err
	}, func() (err error) {
		code, err = makeCode()
		return err
	})
	if err == nil {
		return permit, code, nil
	}
	if permit != nil {
		permit.Refund(ctx)
	}
	return nil, newCode{}, err
}

func (s *Sender) makeCode(ctx context.Context, call *otp.Call, id string, text admission.Request) (newCode, error) {
	key, err := s.Keys.Current(ctx)
	if err != nil {
		return newCode{}, err
	}
	digits, err := keyring.NewCode()
	if err != nil {
		return newCode{}, err
	}
	if test, ok := call.Settings.TestNumber(text.Phone.E164, call.Now); ok && text.TestNumber {
		digits = test.Code
	}
	hash, err := key.Hash(id, digits, call.Settings.BcryptCost)
	if err != nil {
		return newCode{}, err
	}
	return newCode{digits, challenge.Code{Hash: hash, KeyID: key.ID(), SentAt: call.Now, ExpiresAt: call.Now.Add(call.Settings.Rules.TTL)}}, nil
}

// deliver texts a code that is already stored.
func (s *Sender) deliver(ctx context.Context, call *otp.Call, c *challenge.Challenge, digits string, permit *permits.Permit) delivery.Outcome {
	if c.Test {
		return delivery.Outcome{Result: delivery.Accepted}
	}
	sending, lifetime := call.Settings.For(c.Phone.Country), c.Current().ExpiresAt.Sub(call.Now)
	m := delivery.Message{
		To: c.Phone.E164, Country: c.Phone.Country, Mobile: c.Phone.IsMobile(), Lifetime: lifetime,
		Text: s.Compose(sending.Style, c.Language, string(c.Purpose), digits, lifetime), Code: digits, Language: c.Language,
	}
	outcome := s.Providers.Send(ctx, sending.Delivery, m, c.Providers(), permit)
	call.Audit.Language, call.Audit.Attempts = c.Language, outcome.Attempts
	call.Audit.Segments = message.Measure(m.Text).Segments
	if outcome.Result == delivery.Accepted {
		call.Audit.Provider = outcome.Last().Provider
	}
	return outcome
}

// recordOutcome stores the providers' answers by finish, and meanwhile makes the text known to receipts.
func (s *Sender) recordOutcome(ctx context.Context, call *otp.Call, f *otp.Found, outcome delivery.Outcome, finish func(*challenge.Challenge)) error {
	return parallel.Do(func() error {
		return s.Update(ctx, call, f, func(c *challenge.Challenge) error { finish(c); return nil })
	}, func() error {
		s.expectReceipt(ctx, call, outcome.Last())
		return nil
	})
}

// abort withdraws a code that was not texted. The permit, if there is one, is refunded only if that is
// stored and nobody had guessed at the code. Otherwise refused texts would give guesses at fresh codes
// without using up the phone's limit, on which the odds of guessing rest.
func (s *Sender) abort(
	ctx context.Context, call *otp.Call, f *otp.Found, permit *permits.Permit, what string, withdraw func(*challenge.Challenge) (guessedAt bool),
) {
	guessedAt := false
	err := s.Update(ctx, call, f, func(c *challenge.Challenge) error {
		guessedAt = withdraw(c) || guessedAt
		return nil
	})
	audit.Warn(ctx, what, err)
	if permit != nil && err == nil && !guessedAt {
		permit.Refund(ctx)
	}
}

// deliveries is an outcome as a challenge keeps it.
func deliveries(outcome delivery.Outcome) []challenge.Delivery {
	all := make([]challenge.Delivery, len(outcome.Attempts))
	for i, a := range outcome.Attempts {
		all[i] = challenge.Delivery{Provider: a.Provider, Result: string(a.Result), MessageID: a.MessageID}
	}
	return all
}

// expectReceipt lets the receipts of an accepted text be counted. Any that came first are counted here.
func (s *Sender) expectReceipt(ctx context.Context, call *otp.Call, text delivery.Attempt) {
	if text.Result != delivery.Accepted || !s.TakesReceipts(text.Provider) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, timeout.Receipt)
	defer cancel()
	early, err := s.Receipts.Expect(ctx, text.MessageID, text.Provider, call.Audit.Country, call.Audit.ChallengeRef)
	audit.Warn(ctx, "receipts", err)
	call.Audit.Receipt = early
}
