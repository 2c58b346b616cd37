package guard

import (
	"context"
	"slices"

	"github.com/phone-otp/phone-otp/internal/store"
)

// judge decides as enforce mode does. It takes one round of reads and one of writes.
func (g *Guard) judge(ctx context.Context, req Request, undo *store.UndoLog) (Decision, error) {
	var accounts []account
	var operator overrides
	err := g.store.Together(
		func() (err error) { operator, err = g.overrides.Get(ctx); return err },
		func() (err error) {
			accounts, err = readAccounts(ctx, g.store, req.At, scopesOf(req.Channel, req.Phone, req.Source)...)
			return err
		},
	)
	if err != nil {
		return Decision{}, err
	}
	// A message that passes in spite of its scopes is not charged to them, so that their debt stays within
	// reach of the next right codes. Its own right code refills no pool, which bots would only drain again.
	exempt := func(reason string) (Decision, error) {
		return Decision{Reason: reason, Charge: newCharge(req, nil)}, nil
	}
	switch operator.match(req) {
	case Blocked:
		return Decision{Refused: true, Reason: "operator_block"}, nil
	case Allowed:
		return exempt("operator_allow")
	}

	accounts = payers(accounts, req.Home)
	full, err := g.charge(ctx, req, accounts, undo)
	if err != nil || full == nil {
		return Decision{Reason: "clear", Charge: newCharge(req, accounts)}, err
	}
	switch known, err := g.IsKnown(ctx, req.Channel, req.PhoneKey, req.At); {
	case err != nil:
		return Decision{}, err
	case known:
		return exempt("known_phone")
	case req.Vouch != nil && req.Vouch():
		return exempt("vouched")
	}
	return Decision{Refused: true, Reason: full.name + "_restricted"}, nil
}

// payers keeps the accounts that must pay for a message: all of its own, and a pool only if those give cause.
func payers(accounts []account, home bool) []account {
	of := map[*kind]account{}
	for _, a := range accounts {
		of[a.kind] = a
	}
	suspectSource := of[address].suspect() || of[network].suspect()
	needed := map[*kind]bool{
		suspects:  suspectSource,
		newcomers: !suspectSource && of[network].credit() == 0,
		unproven:  !home && of[country].suspect(),
	}
	for i := range accounts {
		accounts[i].raiseLimit(of[country])
	}
	return slices.DeleteFunc(accounts, func(a account) bool { return a.kind.pool && !needed[a.kind] })
}

// charge adds a message to every account, unless one is full. It then gives the kind of the narrowest that is.
func (g *Guard) charge(ctx context.Context, req Request, accounts []account, undo *store.UndoLog) (full *kind, err error) {
	if i := slices.IndexFunc(accounts, account.full); i >= 0 {
		return accounts[i].kind, noteRefusal(ctx, g.store, accounts, req.At)
	}
	counted := make([]bool, len(accounts))
	err = forEach(g.store, accounts, func(i int, a account) (err error) {
		counted[i], err = addMessage(ctx, g.store, a, req, undo)
		return err
	})
	// Other requests may have filled an account since it was read.
	if i := slices.Index(counted, false); i >= 0 {
		return accounts[i].kind, err
	}
	return nil, err
}
