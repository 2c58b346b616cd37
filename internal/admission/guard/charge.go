package guard

import (
	"slices"
	"strings"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// Charge says which scopes a message's right code repays. A challenge keeps it, so it is short: the
// source's two digests and the first letter of each pool that paid, as in "ADDRESS.NETWORK.nu".
// Any channel but SMS follows. It is empty for a message that the guard did not judge.
type Charge string

// flagged is that of a message which an enforcing guard would have refused. Its right code earns nothing.
const flagged Charge = "flagged"

func newCharge(req Request, paid []account) Charge {
	text := req.Source.Address + "." + req.Source.Network + "."
	for _, a := range paid {
		if a.kind.pool {
			text += a.kind.name[:1]
		}
	}
	if !req.Channel.IsZero() {
		text += "." + string(req.Channel)
	}
	return Charge(text)
}

func (c Charge) scopes(n phone.Number) []scope {
	parts := append(strings.Split(string(c), "."), string(delivery.SMS))
	if len(parts) < 4 {
		return nil
	}
	return slices.DeleteFunc(scopesOf(delivery.Channel(parts[3]), n, Source{Address: parts[0], Network: parts[1]}), func(s scope) bool {
		return s.kind.pool && !strings.Contains(parts[2], s.kind.name[:1])
	})
}
