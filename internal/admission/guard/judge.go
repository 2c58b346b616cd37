package guard

import (
	"context"
	"errors"
	"slices"

	"github.com/phone-otp/phone-otp/internal/parallel"
)

// facts is what the table says about one text.
type facts struct {
	// accounts runs from the narrowest scope to the widest.
	accounts []account
	override State
	known    bool
}

// judge decides as Enforce does.
func (g *Guard) judge(ctx context.Context, t Request) (Decision, error) {
	f, err := g.gather(ctx, t)
	if err != nil {
		return Decision{}, err
	}
	if f.override == Blocked {
		return Decision{Refused: true, Reason: "operator_block"}, nil
	}
	full := slices.IndexFunc(f.accounts, account.full)
	reason := "clear"
	switch {
	case f.override == Allowed:
		reason = "operator_allow"
	case full < 0:
	case f.known:
		reason = "known_phone"
	case t.CaptchaPassed:
		reason = "vouched"
	default:
		return refusal(f.accounts[full].level), nil
	}
	return g.count(ctx, t, f, reason)
}

func (g *Guard) gather(ctx context.Context, t Request) (facts, error) {
	scopes := scopesOf(t)
	f := facts{accounts: make([]account, len(scopes))}
	calls := []func() error{
		func() (err error) { f.override, err = g.overrideFor(ctx, t); return err },
		func() (err error) { f.known, err = g.isKnown(ctx, t); return err },
	}
	for i, s := range scopes {
		calls = append(calls, func() (err error) { f.accounts[i], err = g.open(ctx, s, t.At); return err })
	}
	if err := parallel.Do(calls...); err != nil {
		return facts{}, err
	}
	if country := f.accounts[len(scopes)-1]; !country.unproven() {
		return f, nil
	}
	shared, err := g.open(ctx, unproven, t.At)
	f.accounts = append(f.accounts, shared)
	return f, err
}

// count charges a text to its scopes one after another, narrowest first. Side by side, a flood on
// one range would fill the wider scopes for a moment, and refuse strangers there.
func (g *Guard) count(ctx context.Context, t Request, f facts, reason string) (Decision, error) {
	d := Decision{Reason: reason, changeID: t.ID, at: t.At}
	if t.CaptchaPassed {
		// A refused first try may have left its ID in the narrower scopes.
		d.changeID = t.ID.AfterCaptcha()
	}
	exempt := f.override == Allowed || f.known || t.CaptchaPassed
	for _, a := range f.accounts {
		counted, err := g.charge(ctx, a, d.changeID, exempt, t.At)
		if counted {
			d.charged = append(d.charged, a.scope)
		}
		if err != nil {
			return Decision{}, errors.Join(err, g.Refund(ctx, d))
		}
		if !counted {
			return refusal(a.level), g.Refund(ctx, d)
		}
	}
	return d, nil
}

func refusal(v *level) Decision {
	return Decision{Refused: true, Suspicious: true, Reason: v.name + "_restricted"}
}
