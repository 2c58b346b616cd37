package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
)

// console is where a command reads and writes.
type console struct {
	in  io.Reader
	out io.Writer
	// log takes prompts and the local server's audit lines, so that out holds only results.
	log io.Writer
}

// format is the flag of every command that reports something.
type format struct {
	JSON bool `help:"Print JSON instead of text."`
}

func (c *console) printf(layout string, args ...any) { fmt.Fprintf(c.out, layout, args...) }

func (c *console) json(value any) error {
	encoder := json.NewEncoder(c.out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// report prints value as JSON, or else rows in aligned columns.
func (c *console) report(f format, value any, rows ...[]string) error {
	if f.JSON {
		return c.json(value)
	}
	w := tabwriter.NewWriter(c.out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	return w.Flush()
}

// done confirms a change.
func (c *console) done(f format, message string) error {
	return c.report(f, map[string]string{"result": message}, []string{message})
}

// printable keeps text from a file or a token from reaching the terminal as control characters.
func printable(s string) string { return strings.Trim(strconv.Quote(s), `"`) }

// shortDuration writes 24h for 24h0m0s.
func shortDuration(d time.Duration) string {
	text := d.String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}
