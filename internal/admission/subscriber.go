package admission

import "net/netip"

// embeddings lists the IPv6 ranges whose addresses each stand for an IPv4 client, with the byte at which
// that client's address starts. By their /64, all users of a translator would be one client.
var embeddings = []struct {
	in netip.Prefix
	at int
	// flip is XORed with each byte.
	flip byte
}{
	{netip.MustParsePrefix("64:ff9b::/96"), 12, 0},    // NAT64
	{netip.MustParsePrefix("64:ff9b:1::/48"), 12, 0},  // NAT64 within one network
	{netip.MustParsePrefix("::ffff:0:0:0/96"), 12, 0}, // SIIT
	{netip.MustParsePrefix("2002::/16"), 2, 0},        // 6to4
	{netip.MustParsePrefix("2001::/32"), 12, 0xff},    // Teredo
}

// Subscriber gives one address for all that one subscriber can use: an IPv4 address in any of its forms, or
// a /64 in IPv6.
func Subscriber(client netip.Addr) netip.Addr {
	if client = client.Unmap().WithZone(""); !client.Is6() {
		return client
	}
	for _, e := range embeddings {
		if e.in.Contains(client) {
			ipv4 := [4]byte(client.AsSlice()[e.at:])
			for i := range ipv4 {
				ipv4[i] ^= e.flip
			}
			return netip.AddrFrom4(ipv4)
		}
	}
	return netip.PrefixFrom(client, 64).Masked().Addr()
}
