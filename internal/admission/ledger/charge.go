package ledger

import (
	"strings"

	"github.com/phone-otp/phone-otp/internal/phone"
)

// Charge says which scopes a text's right code repays. A challenge keeps it, so it is short: the
// source's two digests and the first letter of each pool that paid, as in "ADDRESS.NETWORK.nu".
// It is empty for a text that the guard did not judge.
type Charge string

// Flagged is that of a text which an enforcing guard would have refused. Its right code earns nothing.
const Flagged Charge = "flagged"

var poolKinds = []*Kind{Suspects, Newcomers, Unproven}

// NewCharge is the Charge of a text that these scopes paid for.
func NewCharge(from Source, charged []Scope) Charge {
	text := from.Address + "." + from.Network + "."
	for _, k := range poolKinds {
		for _, s := range charged {
			if s.Kind == k {
				text += k.Name[:1]
			}
		}
	}
	return Charge(text)
}

func (c Charge) scopes(n phone.Number) []Scope {
	parts := strings.Split(string(c), ".")
	if len(parts) != 3 {
		return nil
	}
	scopes := OwnScopes(n, Source{Address: parts[0], Network: parts[1]})
	for _, k := range poolKinds {
		if strings.Contains(parts[2], k.Name[:1]) {
			scopes = append(scopes, Pool(k, n.Country))
		}
	}
	return scopes
}
