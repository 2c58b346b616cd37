package guard

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/phone-otp/phone-otp/internal/admission/ledger"
)

// judge decides as enforce mode does.
func (g *Guard) judge(ctx context.Context, req Request) (Decision, error) {
	var accounts []ledger.Account
	var operator overrides
	err := g.store.Together(
		func() (err error) { operator, err = g.overrides.Get(ctx); return err },
		func() (err error) { accounts, err = g.accountsFor(ctx, req); return err },
	)
	if err != nil {
		return Decision{}, err
	}
	// A text that passes in spite of the ledgers is charged nowhere, so that their debt stays within
	// reach of the next right codes. Its own right code refills no pool, which bots would only drain again.
	exempt := func(reason string) (Decision, error) {
		return Decision{Reason: reason, Charge: ledger.NewCharge(req.Source, nil)}, nil
	}
	switch operator.match(req) {
	case Blocked:
		return Decision{Refused: true, Reason: "operator_block"}, nil
	case Allowed:
		return exempt("operator_allow")
	}

	d, err := g.count(ctx, req, accounts)
	if err != nil || !d.Refused {
		return d, err
	}
	switch known, err := g.ledger.IsKnown(ctx, req.PhoneKey, req.At); {
	case err != nil:
		return Decision{}, err
	case known:
		return exempt("known_phone")
	case req.CaptchaPassed:
		return exempt("vouched")
	}
	return d, nil
}

// accountsFor reads the scopes that must pay for a text, narrowest first.
func (g *Guard) accountsFor(ctx context.Context, req Request) ([]ledger.Account, error) {
	own, err := g.ledger.Read(ctx, req.At, ledger.OwnScopes(req.Phone, req.Source)...)
	if err != nil {
		return nil, err
	}
	of := func(k *ledger.Kind) ledger.Account {
		return own[slices.IndexFunc(own, func(a ledger.Account) bool { return a.Kind == k })]
	}
	var scopes []ledger.Scope
	switch {
	case req.Source == ledger.Source{}:
	case of(ledger.Address).Suspect() || of(ledger.Network).Suspect():
		scopes = append(scopes, ledger.Pool(ledger.Suspects, req.Phone.Country))
	case of(ledger.Network).Credit() == 0:
		scopes = append(scopes, ledger.Pool(ledger.Newcomers, req.Phone.Country))
	}
	if of(ledger.Country).Suspect() {
		scopes = append(scopes, ledger.Pool(ledger.Unproven, req.Phone.Country))
	}
	pools, err := g.ledger.Read(ctx, req.At, scopes...)
	if err != nil {
		return nil, err
	}
	for i := range pools {
		pools[i].RaiseLimit(of(ledger.Country))
	}
	all := slices.Concat(own, pools)
	slices.SortStableFunc(all, func(a, b ledger.Account) int { return cmp.Compare(a.Kind.Width, b.Kind.Width) })
	return all, nil
}

// count charges a text to all of its accounts, or refuses it by the narrowest that is full.
func (g *Guard) count(ctx context.Context, req Request, accounts []ledger.Account) (Decision, error) {
	if i := slices.IndexFunc(accounts, ledger.Account.Full); i >= 0 {
		if err := g.ledger.NoteRefusal(ctx, accounts, req.At); err != nil {
			return Decision{}, err
		}
		return refusal(accounts[i].Kind), nil
	}

	d := Decision{Reason: "clear", changeID: req.ID, at: req.At}
	if req.CaptchaPassed {
		// A refused first try may have left its id in the narrower scopes.
		d.changeID = req.ID.AfterCaptcha()
	}
	// One width at a time. All at once, a flood on one range would fill the wider scopes for a moment,
	// and refuse strangers there.
	for len(accounts) > 0 {
		wider := slices.IndexFunc(accounts, func(a ledger.Account) bool { return a.Kind.Width > accounts[0].Kind.Width })
		if wider < 0 {
			wider = len(accounts)
		}
		full, err := g.chargeTogether(ctx, &d, accounts[:wider])
		if err != nil || full != nil {
			if err = errors.Join(err, g.Refund(ctx, d)); err != nil {
				return Decision{}, err
			}
			return refusal(full), nil
		}
		accounts = accounts[wider:]
	}
	d.Charge = ledger.NewCharge(req.Source, d.charged)
	return d, nil
}

// chargeTogether notes in d each account that took the text. It returns the kind of one that others
// have filled since it was read, or nil.
func (g *Guard) chargeTogether(ctx context.Context, d *Decision, accounts []ledger.Account) (full *ledger.Kind, err error) {
	counted, calls := make([]bool, len(accounts)), make([]func() error, len(accounts))
	for i := range accounts {
		calls[i] = func() (err error) { counted[i], err = g.charge(ctx, accounts[i], d.changeID, d.at); return err }
	}
	err = g.store.Together(calls...)
	for i, a := range accounts {
		if counted[i] {
			d.charged = append(d.charged, a.Scope)
		} else {
			full = cmp.Or(full, a.Kind)
		}
	}
	if err != nil {
		return nil, err
	}
	return full, nil
}

func refusal(k *ledger.Kind) Decision {
	return Decision{Refused: true, Suspicious: true, Reason: k.Name + "_restricted"}
}
