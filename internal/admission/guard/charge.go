package guard

import (
	"slices"
	"strings"

	"github.com/phone-otp/phone-otp/internal/phone"
)

// Charge says which scopes a text's right code repays. A challenge keeps it, so it is short: the
// source's two digests and the first letter of each pool that paid, as in "ADDRESS.NETWORK.nu".
// It is empty for a text that the guard did not judge.
type Charge string

// flagged is that of a text which an enforcing guard would have refused. Its right code earns nothing.
const flagged Charge = "flagged"

func newCharge(from Source, paid []account) Charge {
	text := from.Address + "." + from.Network + "."
	for _, a := range paid {
		if a.kind.pool {
			text += a.kind.name[:1]
		}
	}
	return Charge(text)
}

func (c Charge) scopes(n phone.Number) []scope {
	parts := strings.Split(string(c), ".")
	if len(parts) != 3 {
		return nil
	}
	return slices.DeleteFunc(scopesOf(n, Source{Address: parts[0], Network: parts[1]}), func(s scope) bool {
		return s.kind.pool && !strings.Contains(parts[2], s.kind.name[:1])
	})
}
