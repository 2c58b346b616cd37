package guard

import (
	"context"
	"sync"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/ledger"
	"github.com/phone-otp/phone-otp/internal/store"
)

// A busy scope would take a write for every text. So while it is near its cap of credit, an instance pays
// for a batch of texts at once. The count is then never too low, and what an instance leaves unused
// costs only credit that the scope can spare.
const batch = 10

// charge counts one text unless the account has become full, and reports whether it did.
func (g *Guard) charge(ctx context.Context, a ledger.Account, id store.ChangeID, now time.Time) (counted bool, err error) {
	// Batches come out of the top quarter of the credit, where that is enough for several.
	kept := a.Kind.MaxCredit * 3 / 4
	if a.Kind.MaxCredit >= 20*batch && a.Credit() > kept && !g.prepaid.firstUse(a.Scope) {
		if !a.Unsaved() && g.prepaid.take(a.Scope) {
			return true, nil
		}
		if counted, err = g.ledger.Charge(ctx, a, id, batch, -kept, now); counted {
			g.prepaid.put(a.Scope, batch-1)
		}
		if counted || err != nil {
			return counted, err
		}
	}
	return g.ledger.Charge(ctx, a, id, 1, a.Limit, now)
}

// prepaid holds the texts that an instance has paid for and not yet used.
type prepaid struct {
	mu    sync.Mutex
	texts map[ledger.Scope]int
}

// firstUse is true once for each scope. That text is paid by itself, since an instance may never send another.
func (p *prepaid) firstUse(s ledger.Scope) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if _, used := p.texts[s]; used {
		return false
	}
	if p.texts == nil {
		p.texts = map[ledger.Scope]int{}
	}
	p.texts[s] = 0
	return true
}

func (p *prepaid) put(s ledger.Scope, texts int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.texts[s] += texts
}

func (p *prepaid) take(s ledger.Scope) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.texts[s] == 0 {
		return false
	}
	p.texts[s]--
	return true
}
