package replay

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/phone-otp/phone-otp/internal/phone"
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

var zoneNames = strings.NewReplacer(" ", "", "UTC", "Z", "GMT", "Z")

// parseTime reads RFC 3339, and its forms in SQL results: with a space for the T, a shorter zone, or
// no zone, which is UTC. It refuses a date such as 01/02/2026, which can be read two ways.
func parseTime(s string) (time.Time, error) {
	if t, err := time.Parse(time.RFC3339, s); err == nil {
		return t, nil
	}
	if n := len(time.DateOnly); len(s) > n && strings.ContainsRune("Tt ", rune(s[n])) {
		date, clock := s[:n], zoneNames.Replace(strings.ToUpper(s[n+1:]))
		for _, zone := range []string{"", "Z07:00", "Z0700", "Z07"} {
			if t, err := time.Parse(time.DateTime+zone, strings.ReplaceAll(date, "/", "-")+" "+clock); err == nil {
				return t, nil
			}
		}
	}
	return time.Time{}, fmt.Errorf("time %q must be RFC 3339, such as 2026-03-02T10:15:00Z", s)
}

func parseEvent(s string) (Event, error) {
	for event, name := range [...]string{Send: "send", Resend: "resend", Verify: "verify"} {
		if strings.EqualFold(s, name) {
			return Event(event), nil //nolint:gosec // 0 to 2.
		}
	}
	return 0, fmt.Errorf("event %q must be send, resend or verify", s)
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
	return netip.Addr{}, fmt.Errorf("ip %q must be one IPv4 or IPv6 address", s)
}

// parsePhone gives a plus and digits. Its error does not quote the cell.
func parsePhone(s, defaultRegion string) (string, error) {
	if phone.CheckPhone(s) == nil {
		return s, nil
	}
	if strings.Contains(strings.ToUpper(s), "E+") {
		return "", errors.New("phone is in scientific notation, which has lost digits; export that column as text")
	}
	// A spreadsheet that took the phone for a number has dropped its plus, and may have added decimals.
	for _, decimals := range []string{".0", ",0", ".00", ",00"} {
		if whole, ok := strings.CutSuffix(s, decimals); ok && strings.Trim(whole, "0123456789") == "" {
			s = whole
		}
	}
	s = phone.CleanPhone(s)
	if errors.Is(phone.CheckPhone(s), phone.ErrNoCountry) {
		n, err := phone.Read(s, phone.ReadOptions{AsTyped: true, Region: defaultRegion})
		if err != nil && defaultRegion == "" {
			if n, err = phone.Read("+"+s, phone.ReadOptions{}); err != nil {
				err = errors.New(`has no country calling code; add it, or give "auth.otp_default_region" in --settings`)
			}
		}
		if err != nil {
			return "", fmt.Errorf("phone %w", err)
		}
		return n.E164, nil
	}
	if err := phone.CheckPhone(s); err != nil {
		return "", fmt.Errorf("phone %w", err)
	}
	return s, nil
}
