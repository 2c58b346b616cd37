package guard

import (
	"slices"
	"strconv"
	"strings"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// keyPrefix starts the item key of every scope.
const keyPrefix = "guard#debt#"

// Source is where a request came from, as keyed hashes in capitals and digits. The zero value is
// an unknown one, whose messages are judged by their destination alone.
type Source struct{ Address, Network string }

// A scope is a set of messages that share one balance. Its name is the one that operators see.
type scope struct {
	kind *kind
	name string
}

// scopesOf lists the scopes that a message to n from this source can be in, narrowest first.
func scopesOf(channel delivery.Channel, n phone.Number, from Source) []scope {
	number := phone.Identity(n.E164)
	itsRange := number[:len(number)-3]
	// The shortest numbers would otherwise share a prefix with another calling code.
	prefixEnd := max(len(number)-6, len("+")+len(strconv.Itoa(n.CallingCode)))
	scopes := []scope{
		{numberRange, rangeBefore(itsRange)},
		{numberRange, itsRange},
		{address, n.Country + "/address/" + from.Address},
		{prefix, number[:prefixEnd]},
		{network, n.Country + "/network/" + from.Network},
		countrysPool(suspects, n.Country),
		countrysPool(newcomers, n.Country),
		{country, n.Country},
		{unproven, unproven.name},
	}
	return allOnChannel(channel, slices.DeleteFunc(scopes, func(s scope) bool { return s.kind.bySource && from == Source{} }))
}

// onChannel gives a name its channel, as in "whatsapp:GB". SMS has the bare name.
func onChannel(channel delivery.Channel, name string) string {
	if channel.IsZero() {
		return name
	}
	return string(channel) + ":" + name
}

func allOnChannel(channel delivery.Channel, scopes []scope) []scope {
	for i := range scopes {
		scopes[i].name = onChannel(channel, scopes[i].name)
	}
	return scopes
}

// rangeBefore is the range below one such as "+447400123". A pair of ranges is named by its first.
func rangeBefore(name string) string {
	digits, _ := strconv.ParseInt(name, 10, 64) // Anything else has no range before it, and 0 will do.
	return "+" + strconv.FormatInt(digits-1, 10)
}

func countrysPool(k *kind, region string) scope { return scope{k, region + "/" + k.name} }

// key is that of the scope's item.
func (s scope) key() string { return keyPrefix + s.kind.name + "#" + s.name }

// scopeAt is the inverse of key.
func scopeAt(key string) (scope, bool) {
	for _, k := range kinds {
		if name, ok := strings.CutPrefix(key, scope{kind: k}.key()); ok {
			return scope{k, name}, true
		}
	}
	return scope{}, false
}

// scopesNamed lists the scopes that an operator may mean by a name. A country stands for its pools too,
// and a range for both pairs that it is in.
func scopesNamed(name string) []scope {
	channel, bare, named := strings.Cut(name, ":")
	if !named {
		channel, bare = "", name
	}
	name = phone.Identity(bare)
	scopes := []scope{countrysPool(suspects, name), countrysPool(newcomers, name), {numberRange, rangeBefore(name)}}
	for _, k := range kinds {
		scopes = append(scopes, scope{k, name})
	}
	return allOnChannel(delivery.Channel(strings.ToLower(channel)), scopes)
}
