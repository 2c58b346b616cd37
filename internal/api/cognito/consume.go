package cognito

import (
	"context"
	"fmt"
	"time"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// retryWindow is how long the event that consumed a challenge succeeds again. Cognito's three tries of
// five seconds fit twice. A backend's repeat has no such end, but here one would create an account anew.
const retryWindow = 30 * time.Second

// claim is what an event says of a challenge.
type claim struct {
	challengeID string
	purpose     challenge.Purpose
	// phone is the user's attribute. With "", no challenge will do.
	phone string
	// attempt is the same in Cognito's retries of one event, and differs between sign-ins or sign-ups.
	attempt string
}

// consume redeems the challenge if it proves the claim. A refusal leaves the challenge as it was.
func (f Function) consume(ctx context.Context, call *otp.Call, c claim) error {
	id, err := api.ParseUUID(c.challengeID)
	if err != nil {
		return api.Invalid("the challenge id is missing, or is not a UUID")
	}
	g := f.Gateway
	if call.Settings, err = g.Settings.Get(ctx); err != nil {
		return err
	}
	// This comes before any look at the user, so that an unknown one meets the same delays and outages.
	found, err := g.Service.Find(ctx, call, id)
	if err != nil {
		return err
	}
	call.Now = g.Time()
	switch {
	case !found.Challenge().Exists():
		return challenge.ErrNotFound
	case c.phone == "":
		return fmt.Errorf("%w: there is no such user, or their phone is not verified", challenge.ErrMismatch)
	case c.phone != found.Challenge().Phone.E164:
		// Consume would take another spelling of the number. To Cognito that is another user's.
		return fmt.Errorf("%w: its phone is not exactly the user's phone_number", challenge.ErrMismatch)
	}
	// Sign-up takes a number from any earlier owner, so it too needs a channel that may open an account.
	// No subject is named: a challenge that a backend bound to one is for that backend to consume.
	want := challenge.Expectation{Purpose: c.purpose, Phone: c.phone, Channels: call.Settings.SignInChannels}
	// The key's digest is stored. With the id in it, the table gives no way to test a guess at the user.
	consumed, err := g.Service.Consume(ctx, call, found, want, fmt.Sprintf("cognito %s %s", id, c.attempt))
	if err != nil {
		return err
	}
	if call.Now.Sub(consumed.Consumed.At) >= retryWindow {
		return challenge.ErrAlreadyConsumed
	}
	call.Audit.Channel, call.Audit.Repeat = consumed.ProvedBy, consumed.ConsumedByAnother(call.ID)
	return nil
}
