package main

import (
	"math/rand/v2"
	"net/netip"
)

// Networks are numbered. The home country's come first: each carrier's, then the fixed-line ones.
// No request is made to any of these addresses.
const (
	carrierNetworks = 8
	fixedNetworks   = 1000
	foreignNetworks = 40
	// hostingNetwork is the first of those in which no user lives.
	hostingNetwork = 10_000
	// sharedAddresses is how many addresses a carrier's network has for all of its subscribers.
	sharedAddresses = 500
)

// address is a host in a network. Every fourth network is IPv6.
func address(network, host int) netip.Addr {
	a, b, c, d := byte(11+network>>8), byte(network), byte(host>>8), byte(host) //nolint:gosec // Each takes one byte.
	if network%4 == 3 {
		return netip.AddrFrom16([16]byte{0x2a, 0, a, b, 0, 0, c, d, 15: 1})
	}
	return netip.AddrFrom4([4]byte{a, b, c, d})
}

// userAddress is where the owner of a phone comes from. At home, half are on their carrier's
// network, and the rest on fixed lines, of which the ten largest networks have a third.
func userAddress(r *rand.Rand, c country, p phone) netip.Addr {
	switch {
	case c != home && c != compact:
		return address(2000+c.first%150*foreignNetworks+skewed(r, foreignNetworks, 3), r.IntN(1<<16))
	case r.IntN(2) == 0:
		return address(p.carrier()*carrierNetworks+r.IntN(carrierNetworks), r.IntN(sharedAddresses))
	default:
		return address(carriers*carrierNetworks+skewed(r, fixedNetworks, 4), r.IntN(1<<16))
	}
}
