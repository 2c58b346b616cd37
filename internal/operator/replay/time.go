package replay

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// timeParts splits a time in capitals into its date, hours and minutes, seconds, AM or PM, and zone.
var timeParts = regexp.MustCompile(`^(.+?)[T ,:_@]+(\d\d?:\d\d)(:\d\d(?:[.,]\d+)?)?[\s\pZ]*([AP]M)?\s*(.*)$`)

// dateLayouts leaves out 01/02/2026, which can be read two ways. With dots, the day always comes first.
var dateLayouts = []string{
	"2006-1-2", "2006/1/2", "2006.1.2", "2.1.2006", "2/Jan/2006", "2-Jan-2006", "2 Jan 2006", "2 January 2006",
	"Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "Mon, 2 Jan 2006", "Mon Jan 2 2006",
}

// zoneParts finds an offset's sign, hours and minutes. The name that Go, Java or JavaScript prints after it adds nothing.
var zoneParts = regexp.MustCompile(`^(?:Z|UTC|GMT)? ?(?:([+-])([01]?\d):?([0-5]\d)?(?: [A-Z]+| [+-]\d+)?)?(?: ?\[.+\]| \(.+\))?(?: M=\S+)?$`)

// unixTime matches the years 2001 to 2286 in seconds, milliseconds, microseconds or nanoseconds.
var unixTime = regexp.MustCompile(`^([1-9]\d{9})(?:\.(\d+)|((?:\d{3}){0,3})(?:\.0+)?)$`)

// parseTime reads a time as databases, spreadsheets and logs print it, if it can mean only one moment.
// One with no zone is in UTC.
func parseTime(s string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "20060102T150405Z0700", "20060102T150405"} {
		if t, err := time.Parse(layout, s); err == nil {
			return t, nil
		}
	}
	if parts := unixTime.FindStringSubmatch(s); parts != nil {
		return time.Unix(int64(number(parts[1])), int64(number((parts[2] + parts[3] + "000000000")[:9]))), nil
	}
	if parts := timeParts.FindStringSubmatch(strings.ToUpper(s)); parts != nil {
		clock, clockLayout := parts[2]+cmp.Or(parts[3], ":00")+parts[4], "15:04:05"
		if parts[4] != "" {
			clockLayout = "3:04:05PM"
		}
		for _, dateLayout := range dateLayouts {
			t, err := time.Parse(dateLayout+" "+clockLayout, parts[1]+" "+clock)
			if err != nil {
				continue
			}
			if offset, ok := parseZone(parts[5]); ok {
				return t.Add(-offset), nil
			}
			return time.Time{}, fmt.Errorf("time %s must give its zone as UTC or as an offset, such as +01:00", quote(s))
		}
	}
	return time.Time{}, fmt.Errorf("time %s must be a date that starts with its year, and a time of day, such as 2026-03-02T10:15:00Z", quote(s))
}

// parseZone refuses a name alone, such as CST, which several zones may share.
func parseZone(s string) (offset time.Duration, ok bool) {
	parts := zoneParts.FindStringSubmatch(s)
	if parts == nil || strings.HasPrefix(s, "[") {
		return 0, false
	}
	offset = time.Duration(number(parts[2]))*time.Hour + time.Duration(number(parts[3]))*time.Minute
	if parts[1] == "-" {
		offset = -offset
	}
	return offset, true
}

// number reads digits that a pattern has matched. None give 0.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
