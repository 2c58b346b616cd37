package delivery

import (
	"context"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/timeout"
)

// Payer pays for the copies of a message that a failover can cause.
type Payer interface {
	// PayForCopies reports whether this many are paid for, the first included, and pays for one more if need be.
	PayForCopies(ctx context.Context, copies int) bool
}

// Router holds the providers that this deployment has, by name. No provider can say whether it already
// has a message, so none is ever asked twice.
type Router map[string]Provider

// Outcome is what came of all attempts at one message.
type Outcome struct {
	Result   Result
	Attempts []Attempt
}

// Last is the attempt that ended the outcome, or the zero Attempt if no provider was asked.
func (o Outcome) Last() Attempt {
	if len(o.Attempts) == 0 {
		return Attempt{}
	}
	return o.Attempts[len(o.Attempts)-1]
}

// Copies counts the providers that sent the message or may have, each of which may bill for it.
func (o Outcome) Copies() (n int) {
	for _, a := range o.Attempts {
		if a.Result == Accepted || a.Result == Unknown {
			n++
		}
	}
	return n
}

// Err is nil if the message went or may have gone.
func (o Outcome) Err() error {
	switch o.Result {
	case Accepted, Unknown:
		return nil
	case Undeliverable:
		if o.Last().OptedOut {
			return ErrOptedOut
		}
		return ErrUndeliverable
	default:
		return ErrNotSent
	}
}

// Send tries the configured providers in turn. Those in tried (oldest first) go last, since a resend
// suggests that their messages are not arriving.
//
// After an Unknown result a further attempt may send another copy, so it is made only if payer pays for that.
// The context's time is shared out among the providers.
func (r Router) Send(ctx context.Context, cfg Config, m Message, tried []string, payer Payer) Outcome {
	names := order(cfg.ProvidersOf(m.Channel), tried)
	d := Outcome{Result: Refused}
	for i, name := range names {
		if !payer.PayForCopies(ctx, d.Copies()+1) {
			break
		}
		start := time.Now()
		answer := r.ask(ctx, name, cfg, m, len(names)-i)
		d.Attempts = append(d.Attempts, Attempt{Provider: name, Answer: answer, Took: time.Since(start)})
		if answer.Result == Accepted || d.Result != Unknown {
			d.Result = answer.Result
		}
		if answer.Result == Accepted || answer.Result == Undeliverable {
			break
		}
	}
	return d
}

func (r Router) ask(ctx context.Context, name string, cfg Config, m Message, shares int) Answer {
	wait := timeout.Provider
	if deadline, ok := ctx.Deadline(); ok {
		wait = min(wait, time.Until(deadline)/time.Duration(shares))
	}
	provider, ok := r[name]
	if !ok {
		return Answer{Result: Refused, Cause: "not_configured"}
	}
	if wait < timeout.ProviderMinimum {
		return Answer{Result: Refused, Cause: "no_time_left"}
	}
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	return provider.Send(ctx, cfg, m)
}

// order puts untried providers first, as configured, then the least recently tried.
func order(names, tried []string) []string {
	for _, name := range tried {
		if i := slices.Index(names, name); i >= 0 {
			names = append(slices.Delete(names, i, i+1), name)
		}
	}
	return names
}
