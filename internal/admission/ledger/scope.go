package ledger

import (
	"slices"
	"strconv"
	"strings"

	"github.com/phone-otp/phone-otp/internal/phone"
)

// KeyPrefix starts the item key of every scope.
const KeyPrefix = "guard#debt#"

// Source is where a request came from, as keyed hashes in capitals and digits. The zero value is
// an unknown one, whose texts are judged by their destination alone.
type Source struct{ Address, Network string }

// A Scope is a set of texts that share one balance. Its name is the one that operators see.
type Scope struct {
	Kind *Kind
	Name string
}

// OwnScopes lists the scopes that every text to n from this source is in.
func OwnScopes(n phone.Number, from Source) []Scope {
	number := phone.Identity(n.E164)
	itsRange := number[:len(number)-3]
	// The shortest numbers would otherwise share a prefix with another calling code.
	prefixEnd := max(len(number)-6, len("+")+len(strconv.Itoa(n.CallingCode)))
	scopes := []Scope{
		{Range, rangeBefore(itsRange)},
		{Range, itsRange},
		{Address, n.Country + "/address/" + from.Address},
		{Prefix, number[:prefixEnd]},
		{Network, n.Country + "/network/" + from.Network},
		{Country, n.Country},
	}
	if from == (Source{}) {
		return slices.DeleteFunc(scopes, func(s Scope) bool { return s.Kind == Address || s.Kind == Network })
	}
	return scopes
}

// rangeBefore is the range below one such as "+447400123". A pair of ranges is named by its first.
func rangeBefore(name string) string {
	digits, _ := strconv.ParseInt(name, 10, 64) // Anything else has no range before it, and 0 will do.
	return "+" + strconv.FormatInt(digits-1, 10)
}

// Pool is the scope of one of the three pools, for a text to this country.
func Pool(k *Kind, country string) Scope {
	if k == Unproven {
		return Scope{k, k.Name}
	}
	return Scope{k, country + "/" + k.Name}
}

// Key is that of the scope's item.
func (s Scope) Key() string { return KeyPrefix + s.Kind.Name + "#" + s.Name }

// ScopeAt is the inverse of Key.
func ScopeAt(key string) (Scope, bool) {
	for _, k := range Kinds {
		if name, ok := strings.CutPrefix(key, Scope{Kind: k}.Key()); ok {
			return Scope{k, name}, true
		}
	}
	return Scope{}, false
}

// ScopesNamed lists the scopes that an operator may mean by a name. A country stands for its pools too,
// and a range for both pairs that it is in.
func ScopesNamed(name string) []Scope {
	name = phone.Identity(name)
	scopes := []Scope{Pool(Suspects, name), Pool(Newcomers, name), {Range, rangeBefore(name)}}
	for _, k := range Kinds {
		scopes = append(scopes, Scope{k, name})
	}
	return scopes
}
