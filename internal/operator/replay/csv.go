package replay

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/phone-otp/phone-otp/internal/settings"
)

// The columns. Those before labelColumn are required.
const (
	timeColumn = iota
	eventColumn
	idColumn
	phoneColumn
	ipColumn
	labelColumn
	channelColumn
)

var columnNames = [...]string{"time", "event", "id", "phone", "ip", "label", "channel"}

// layout is what the header says about the file.
type layout struct {
	separator rune
	// line is the header's, from 1.
	line int
	// position holds each column's place in a row, or -1.
	position [len(columnNames)]int
	width    int
}

// ReadCSV reads traffic that was exported from a spreadsheet or a query. Phones are read by the
// settings. Its error names the line at fault.
func ReadCSV(file io.Reader, s *settings.Settings, progress func(line string)) (*Traffic, error) {
	in := newLines(file)
	l, err := readHeader(in)
	if err != nil {
		return nil, err
	}
	rows, b := newCSVReader(in, l.separator), newBuilder(&phoneReader{settings: s, progress: progress})
	for warned := false; ; {
		in.startRow()
		record, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return b.finish()
		}
		if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, fmt.Errorf("line %d: %w", l.line+malformed.StartLine, malformed.Err)
		}
		if err != nil {
			return nil, err
		}
		line, _ := rows.FieldPos(0)
		line += l.line
		if !warned && slices.ContainsFunc(record, func(s string) bool { return !utf8.ValidString(s) }) {
			warned = true
			progress(fmt.Sprintf("Line %d is not UTF-8, and is read as Windows-1252. If a label looks wrong, save the file as UTF-8.", line))
		}
		cells, err := l.cells(record)
		if err == nil && !cells.blank() && !cells.isHeader() {
			err = b.add(line, cells)
			if n := len(b.traffic.rows); err == nil && n%250_000 == 0 {
				progress(fmt.Sprintf("Read %d rows", n))
			}
		}
		if err != nil && !isDecoration(record) {
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
	}
}

func newCSVReader(in io.Reader, separator rune) *csv.Reader {
	r := csv.NewReader(in)
	r.Comma, r.FieldsPerRecord, r.ReuseRecord, r.LazyQuotes = separator, -1, true, true
	// This lets a quoted cell follow a space. With tabs it would swallow an empty cell.
	r.TrimLeadingSpace = separator != '\t'
	return r
}

// readHeader passes over a title, blank lines or Excel's "sep=" line, to the first line that names the columns.
func readHeader(in *lines) (layout, error) {
	const searched = 20
	best, missing := layout{line: 1}, columnNames[:labelColumn]
	for line := 1; line <= searched; line++ {
		in.startRow()
		text, err := in.next()
		if err != nil && !errors.Is(err, io.EOF) {
			return layout{}, err
		}
		for _, separator := range ",;\t|" {
			names, _ := newCSVReader(bytes.NewReader(text), separator).Read() // What is not CSV names no column.
			l := layout{separator: separator, line: line, width: len(names)}
			if lacking, twice := l.locate(names); len(lacking) == 0 && twice != "" {
				return layout{}, fmt.Errorf("line %d: two columns are named %s", line, twice)
			} else if len(lacking) < len(missing) {
				best, missing = l, lacking
			}
		}
		if len(missing) == 0 {
			return best, nil
		}
	}
	return layout{}, fmt.Errorf("line %d: the header has no column named %s; the file must be CSV with time, event, id, phone and ip, and may have label and channel",
		best.line, strings.Join(missing, ", "))
}

func (l *layout) locate(names []string) (missing []string, twice string) {
	for column, want := range columnNames {
		is := func(name string) bool { return strings.EqualFold(cell(name), want) }
		at := slices.IndexFunc(names, is)
		if l.position[column] = at; at < 0 && column < labelColumn {
			missing = append(missing, want)
		}
		if at >= 0 && slices.ContainsFunc(names[at+1:], is) {
			twice = cmp.Or(twice, want)
		}
	}
	return missing, twice
}

// cells is one row, by column.
type cells [len(columnNames)]string

func (l *layout) cells(record []string) (c cells, err error) {
	for column, at := range l.position {
		if at >= 0 && at < len(record) {
			// An open quote takes in the lines after it, and their rows would be lost.
			if c[column] = cell(record[at]); strings.Contains(c[column], "\n") && strings.Count(record[at], string(l.separator)) >= labelColumn-1 {
				return c, fmt.Errorf("%s has a quote that is not closed", columnNames[column])
			}
			if len(c[column]) > maxCell {
				return c, fmt.Errorf("%s %s is too long: %s", columnNames[column], quote(c[column]), limits)
			}
		}
	}
	if len(record) > l.width && strings.TrimSpace(strings.Join(record[l.width:], "")) != "" {
		return c, fmt.Errorf("it has %d cells and the header has %d; quote any cell that holds a %q", len(record), l.width, l.separator)
	}
	return c, nil
}

func (c cells) blank() bool { return c == cells{} }

// isHeader finds the header again, where two exports were joined.
func (c cells) isHeader() bool {
	return strings.EqualFold(c[timeColumn], "time") && strings.EqualFold(c[eventColumn], "event")
}

// decoration matches what SQL clients print around their results: a rule, a count of rows in any
// language, or the time that the query took.
var decoration = regexp.MustCompile(`(?i)^(?:[-+=:| ]+` +
	`|\(\d+ ?\pL[\pL ()]*\)|\(\pL+: \d+\)` +
	`|\d[\d ]* (?:row|record)(?:s|\(s\))?(?: (?:in set|selected|affected|returned|produced|fetched|retrieved)\b.*|\.)?` +
	`|copy \d+|(?:time|time taken|run time|elapsed|completion time|total rows): .*)$`)

func isDecoration(record []string) bool {
	return decoration.MatchString(cell(strings.Join(record, " ")))
}
