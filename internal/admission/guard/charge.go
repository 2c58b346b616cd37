package guard

import "strings"

// Charge says which scopes a text's right code repays. A challenge keeps it, so it is short: the
// source's two digests and the first letter of each pool that paid, as in "ADDRESS.NETWORK.nu".
// It is empty for a text that the guard did not judge.
type Charge string

// flaggedCharge is that of a text which Enforce would have refused. Its right code earns nothing.
const flaggedCharge Charge = "flagged"

var poolKinds = []*kind{suspectsKind, newcomersKind, unprovenKind}

func newCharge(from Source, charged []scope) Charge {
	text := from.Address + "." + from.Network + "."
	for _, k := range poolKinds {
		for _, s := range charged {
			if s.kind == k {
				text += k.name[:1]
			}
		}
	}
	return Charge(text)
}

func (r Charge) scopes(req Request) []scope {
	parts := strings.Split(string(r), ".")
	if len(parts) != 3 {
		return nil
	}
	scopes := ownScopes(req.Phone, Source{Address: parts[0], Network: parts[1]})
	for _, k := range poolKinds {
		if strings.Contains(parts[2], k.name[:1]) {
			scopes = append(scopes, pool(k, req.Phone.Country))
		}
	}
	return scopes
}
