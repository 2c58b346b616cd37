package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

// briefLog shortens each audit line to what a developer watches for.
type briefLog struct{ out io.Writer }

func (l briefLog) Write(line []byte) (int, error) {
	var entry struct {
		Event, Reason, Cause string
		Status               int
		Warnings             []string
	}
	if err := json.Unmarshal(line, &entry); err != nil {
		return 0, err
	}
	route, _, _ := strings.Cut(strings.TrimPrefix(entry.Event, "auth.otp."), ".")
	text := fmt.Sprintf("  %s %d %s", route, entry.Status, entry.Reason)
	for _, note := range append([]string{entry.Cause}, entry.Warnings...) {
		if note != "" {
			text += " (" + note + ")"
		}
	}
	_, err := fmt.Fprintln(l.out, text)
	return len(line), err
}
