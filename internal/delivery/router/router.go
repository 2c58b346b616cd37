// Package router hands a text to one provider after another, until one takes it.
//
// No provider can say whether it already has a text, so none is ever asked twice.
package router

import (
	"context"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// Payer pays for the further texts that a failover can cause.
type Payer interface {
	ChargeFailover(ctx context.Context) (refund func(), ok bool)
}

// Router holds the providers that this deployment has, by name.
type Router map[string]delivery.Provider

// Outcome is what came of all attempts at one text.
type Outcome struct {
	Result   delivery.Result
	Attempts []delivery.Attempt
}

// Last is the attempt that ended the outcome, or the zero Attempt if no provider was asked.
func (o Outcome) Last() delivery.Attempt {
	if len(o.Attempts) == 0 {
		return delivery.Attempt{}
	}
	return o.Attempts[len(o.Attempts)-1]
}

// Err is nil if the text went or may have gone.
func (o Outcome) Err() error {
	switch o.Result {
	case delivery.Accepted, delivery.Unknown:
		return nil
	case delivery.Undeliverable:
		if o.Last().OptedOut {
			return delivery.ErrOptedOut
		}
		return delivery.ErrUndeliverable
	default:
		return delivery.ErrNotSent
	}
}

// Send tries the configured providers in turn. Those in tried (oldest first) go last, since a resend
// suggests that their texts are not arriving.
//
// After an Unknown result each further attempt may be another billed text, so payer is charged for
// it, and refunded if it definitely did not go.
// The context's time is shared out, with one share left for the caller.
func (r Router) Send(ctx context.Context, cfg delivery.Config, m delivery.Message, tried []string, payer Payer) Outcome {
	names := order(cfg, tried)
	d := Outcome{Result: delivery.Refused}
	for i, name := range names {
		refund := func() {}
		if d.Result == delivery.Unknown {
			var paid bool
			if refund, paid = payer.ChargeFailover(ctx); !paid {
				break
			}
		}
		start := time.Now()
		answer := r.ask(ctx, name, cfg, m, len(names)-i+1)
		d.Attempts = append(d.Attempts, delivery.Attempt{Provider: name, Answer: answer, Took: time.Since(start)})
		if answer.Result == delivery.Refused || answer.Result == delivery.Undeliverable {
			refund()
		}
		if answer.Result == delivery.Accepted || d.Result != delivery.Unknown {
			d.Result = answer.Result
		}
		if answer.Result == delivery.Accepted || answer.Result == delivery.Undeliverable {
			break
		}
	}
	return d
}

func (r Router) ask(ctx context.Context, name string, cfg delivery.Config, m delivery.Message, shares int) delivery.Answer {
	wait := timeout.Provider
	if deadline, ok := ctx.Deadline(); ok {
		wait = min(wait, time.Until(deadline)/time.Duration(shares))
	}
	provider, ok := r[name]
	if !ok {
		return delivery.Answer{Result: delivery.Refused, Cause: "not_configured"}
	}
	if wait < timeout.ProviderMinimum {
		return delivery.Answer{Result: delivery.Refused, Cause: "no_time_left"}
	}
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	return provider.Send(ctx, cfg, m)
}

// order puts untried providers first, as configured, then the least recently tried.
func order(cfg delivery.Config, tried []string) []string {
	names := cfg.Providers()
	for _, name := range tried {
		if i := slices.Index(names, name); i >= 0 {
			names = append(slices.Delete(names, i, i+1), name)
		}
	}
	return names
}
