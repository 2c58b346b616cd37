package replay

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// cell undoes what spreadsheets do to a value: padding, a legacy code page, and the ="…" or leading
// apostrophe that keeps a phone from being taken for a number.
func cell(s string) string {
	if !utf8.ValidString(s) {
		// Only a label or an id can hold more than ASCII, and any code page keeps those apart.
		s, _ = charmap.Windows1252.NewDecoder().String(s) // Every byte decodes.
	}
	s = strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.In(r, unicode.Cf, unicode.Cc) })
	if len(s) >= 3 && strings.HasPrefix(s, `="`) && strings.HasSuffix(s, `"`) {
		return s[2 : len(s)-1]
	}
	return strings.TrimPrefix(s, "'")
}

// isNull finds the ways in which SQL clients print a missing value.
func isNull(s string) bool {
	return s == `\N` || strings.EqualFold(strings.Trim(s, "()<>[]{}"), "null")
}

// isMissing also finds those of spreadsheets and scripts, any of which could be a label.
func isMissing(s string) bool {
	return isNull(s) || slices.Contains([]string{"none", "nil", "<nil>", "nan", "na", "<na>", "n/a", "#n/a", "undefined", "-"}, strings.ToLower(s))
}

// quote shows the start of a cell in an error.
func quote(s string) string {
	const shown = 40
	if utf8.RuneCountInString(s) > shown {
		return fmt.Sprintf("%.*q...", shown, s)
	}
	return strconv.Quote(s)
}

func parseEvent(s string) (Event, error) {
	for event, name := range [...]string{Send: "send", Resend: "resend", Verify: "verify"} {
		if strings.EqualFold(s, name) {
			return Event(event), nil //nolint:gosec // 0 to 2.
		}
	}
	return 0, fmt.Errorf("event %s must be send, resend or verify", quote(s))
}

// parseChannel gives "" for a cell that names none.
func parseChannel(s string) (delivery.Channel, error) {
	if s == "" || isMissing(s) {
		return "", nil
	}
	if channel := delivery.Channel(strings.ToLower(s)); slices.Contains(delivery.Channels(), channel) {
		return channel, nil
	}
	return "", fmt.Errorf("channel %s must be the one that was used: sms, whatsapp or call", quote(s))
}

// parseClient also takes an address with its port, or with the mask that PostgreSQL prints.
func parseClient(s string) (netip.Addr, error) {
	if addr, err := netip.ParseAddr(s); err == nil {
		return addr, nil
	}
	if withPort, err := netip.ParseAddrPort(s); err == nil {
		return withPort.Addr(), nil
	}
	if masked, err := netip.ParsePrefix(s); err == nil && masked.IsSingleIP() {
		return masked.Addr(), nil
	}
	return netip.Addr{}, fmt.Errorf("ip %s must be one IPv4 or IPv6 address", quote(s))
}
