package ledger

import "sync"

// A busy scope would take a write for every text. So while it is near its cap of credit, an instance pays
// for a batch of texts at once. The count is then never too low, and what an instance leaves unused
// costs only credit that the scope can spare.
const batch = 10

// spareCredit is the credit above which a scope is charged in batches, or 0 if its cap is too small for that.
func (k *Kind) spareCredit() int64 {
	if k.maxCredit < 20*batch {
		return 0
	}
	return k.maxCredit * 3 / 4
}

// prepaid holds the texts that an instance has paid for and not yet used.
type prepaid struct {
	mu    sync.Mutex
	texts map[Scope]int
}

// firstUse is true once for each scope. That text is paid by itself, since an instance may never send another.
func (p *prepaid) firstUse(s Scope) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if _, used := p.texts[s]; used {
		return false
	}
	if p.texts == nil {
		p.texts = map[Scope]int{}
	}
	p.texts[s] = 0
	return true
}

func (p *prepaid) put(s Scope, texts int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.texts[s] += texts
}

func (p *prepaid) take(s Scope) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.texts[s] == 0 {
		return false
	}
	p.texts[s]--
	return true
}
