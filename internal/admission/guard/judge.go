package guard

import (
	"cmp"
	"context"
	"errors"
	"slices"
)

// judge decides as Enforce does.
func (g *Guard) judge(ctx context.Context, req Request) (Decision, error) {
	var accounts []account
	var operator overrides
	var known bool
	err := g.store.Together(
		func() (err error) { operator, err = g.overrides.Get(ctx); return err },
		func() (err error) { known, err = g.isKnown(ctx, req); return err },
		func() (err error) { accounts, err = g.accountsFor(ctx, req); return err },
	)
	if err != nil {
		return Decision{}, err
	}
	// A text that passes in spite of the ledgers is charged nowhere, so that their debt stays within
	// reach of the next right codes. Its own right code refills no pool, which bots would only drain again.
	exempt := func(reason string) (Decision, error) {
		return Decision{Reason: reason, Charge: newCharge(req.Source, nil)}, nil
	}
	switch operator.match(req) {
	case Blocked:
		return Decision{Refused: true, Reason: "operator_block"}, nil
	case Allowed:
		return exempt("operator_allow")
	}

	d, err := g.count(ctx, req, accounts)
	switch {
	case err != nil || !d.Refused:
		return d, err
	case known:
		return exempt("known_phone")
	case req.CaptchaPassed:
		return exempt("vouched")
	}
	return d, nil
}

// accountsFor reads the scopes that must pay for a text, narrowest first.
func (g *Guard) accountsFor(ctx context.Context, req Request) ([]account, error) {
	own, err := g.read(ctx, req, ownScopes(req.Phone, req.Source))
	if err != nil {
		return nil, err
	}
	of := func(k *kind) account { return own[slices.IndexFunc(own, func(a account) bool { return a.kind == k })] }
	var scopes []scope
	switch {
	case req.Source == Source{}:
	case of(addressKind).suspect() || of(networkKind).suspect():
		scopes = append(scopes, pool(suspectsKind, req.Phone.Country))
	case of(networkKind).credit() == 0:
		scopes = append(scopes, pool(newcomersKind, req.Phone.Country))
	}
	if of(countryKind).suspect() {
		scopes = append(scopes, unproven)
	}
	pools, err := g.read(ctx, req, scopes)
	if err != nil {
		return nil, err
	}
	for i := range pools {
		pools[i].limit = pools[i].kind.limitWith(of(countryKind).credit())
	}
	all := slices.Concat(own, pools)
	slices.SortStableFunc(all, func(a, b account) int { return cmp.Compare(a.kind.width, b.kind.width) })
	return all, nil
}

func (g *Guard) read(ctx context.Context, req Request, scopes []scope) ([]account, error) {
	accounts, calls := make([]account, len(scopes)), make([]func() error, len(scopes))
	for i, s := range scopes {
		calls[i] = func() (err error) { accounts[i], err = readAccount(ctx, g.store, s, req.At); return err }
	}
	if err := g.store.Together(calls...); err != nil {
		return nil, err
	}
	return accounts, nil
}

// count charges a text to all of its accounts, or refuses it by the narrowest that is full.
func (g *Guard) count(ctx context.Context, req Request, accounts []account) (Decision, error) {
	if i := slices.IndexFunc(accounts, account.full); i >= 0 {
		for j, a := range accounts {
			accounts[j].ledger = a.refused(a.kind, req.At)
		}
		if err := g.store.Together(g.saves(ctx, accounts, req.At)...); err != nil {
			return Decision{}, err
		}
		return refusal(accounts[i].kind), nil
	}

	d := Decision{Reason: "clear", changeID: req.ID, at: req.At}
	if req.CaptchaPassed {
		// A refused first try may have left its id in the narrower scopes.
		d.changeID = req.ID.AfterCaptcha()
	}
	// One width at a time. All at once, a flood on one range would fill the wider scopes for a moment,
	// and refuse strangers there.
	for len(accounts) > 0 {
		wider := slices.IndexFunc(accounts, func(a account) bool { return a.kind.width > accounts[0].kind.width })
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
	d.Charge = newCharge(req.Source, d.charged)
	return d, nil
}

// chargeTogether notes in d each account that took the text. It returns the kind of one that others
// have filled since it was read, or nil.
func (g *Guard) chargeTogether(ctx context.Context, d *Decision, accounts []account) (full *kind, err error) {
	counted, calls := make([]bool, len(accounts)), g.saves(ctx, accounts, d.at)
	for i := range accounts {
		calls = append(calls, func() (err error) { counted[i], err = g.charge(ctx, accounts[i], d.changeID, d.at); return err })
	}
	err = g.store.Together(calls...)
	for i, a := range accounts {
		if counted[i] {
			d.charged = append(d.charged, a.scope)
		} else {
			full = cmp.Or(full, a.kind)
		}
	}
	if err != nil {
		return nil, err
	}
	return full, nil
}

func refusal(k *kind) Decision {
	return Decision{Refused: true, Suspicious: true, Reason: k.name + "_restricted"}
}
