package guard

import (
	"slices"
	"strconv"
	"strings"

	"github.com/phone-otp/phone-otp/internal/phone"
)

const scopeKeyPrefix = "guard#debt#"

// A scope is a set of texts that share one ledger. Its name is the one that operators see.
type scope struct {
	kind *kind
	name string
}

var unproven = scope{unprovenKind, "unproven"}

// ownScopes lists the scopes that every text to n from this source is in.
func ownScopes(n phone.Number, from Source) []scope {
	number := phone.Identity(n.E164)
	itsRange := number[:len(number)-3]
	// The shortest numbers would otherwise share a prefix with another calling code.
	prefixEnd := max(len(number)-6, len("+")+len(strconv.Itoa(n.CallingCode)))
	scopes := []scope{
		{rangeKind, rangeBefore(itsRange)},
		{rangeKind, itsRange},
		{addressKind, n.Country + "/address/" + from.Address},
		{prefixKind, number[:prefixEnd]},
		{networkKind, n.Country + "/network/" + from.Network},
		{countryKind, n.Country},
	}
	if from == (Source{}) {
		return slices.DeleteFunc(scopes, func(s scope) bool { return s.kind == addressKind || s.kind == networkKind })
	}
	return scopes
}

// rangeBefore is the range below one such as "+447400123". A pair of ranges is named by its first.
func rangeBefore(name string) string {
	digits, _ := strconv.ParseInt(name, 10, 64) // Anything else has no range before it, and 0 will do.
	return "+" + strconv.FormatInt(digits-1, 10)
}

// pool is the scope of one of the three pools, for a text to this country.
func pool(k *kind, country string) scope {
	if k == unprovenKind {
		return unproven
	}
	return scope{k, country + "/" + k.name}
}

func (s scope) key() string { return scopeKeyPrefix + s.kind.name + "#" + s.name }

// scopeAt is the inverse of key.
func scopeAt(key string) (scope, bool) {
	for _, k := range kinds {
		if name, ok := strings.CutPrefix(key, scope{kind: k}.key()); ok {
			return scope{k, name}, true
		}
	}
	return scope{}, false
}
