package guard

import (
	"context"
	"sync"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/ledger"
	"github.com/phone-otp/phone-otp/internal/store"
)

// A busy scope would take a write for every text. So while its credit is over the cap, an instance pays
// for a batch of texts at once, and has batchLife to use them. The count is never too low. But right codes
// refill the credit meanwhile, so each instance that holds a batch raises the cap by that much.
const (
	batch     = 10
	batchLife = time.Minute
)

// charge counts one text unless the account has become full, and reports whether it did.
func (g *Guard) charge(ctx context.Context, a ledger.Account, id store.ChangeID, now time.Time) (counted bool, err error) {
	// Batches come only from credit above the cap, so one that is wasted costs no cover for an outage.
	maxCredit := a.Kind.MaxCredit
	if maxCredit >= 20*batch && a.Credit() > maxCredit {
		switch paid, busy := g.prepaid.take(a.Scope, now); {
		case paid:
			return true, nil
		case busy:
			if counted, err = g.ledger.AddTexts(ctx, a, id, batch, -maxCredit, now); counted {
				g.prepaid.put(a.Scope, batch-1, now)
			}
			if counted || err != nil {
				return counted, err
			}
		}
	}
	return g.ledger.AddTexts(ctx, a, id, 1, a.Limit, now)
}

// prepaid holds the texts that an instance has paid for and not yet used.
type prepaid struct {
	mu     sync.Mutex
	stocks map[ledger.Scope]stock
}

type stock struct {
	texts int
	until time.Time
}

// take uses a prepaid text, if there is one. Otherwise it reports whether the instance has texted in
// the scope so lately that a batch is likely to be used.
func (p *prepaid) take(s ledger.Scope, now time.Time) (paid, busy bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stocks == nil {
		p.stocks = map[ledger.Scope]stock{}
	}
	switch held := p.stocks[s]; {
	case !now.Before(held.until):
		p.stocks[s] = stock{0, now.Add(batchLife)}
		return false, false
	case held.texts > 0:
		p.stocks[s] = stock{held.texts - 1, held.until}
		return true, true
	}
	return false, true
}

func (p *prepaid) put(s ledger.Scope, texts int, now time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stocks[s] = stock{texts, now.Add(batchLife)}
}
