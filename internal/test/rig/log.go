package rig

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// log keeps the audit lines.
type log struct {
	mu    sync.Mutex
	text  bytes.Buffer
	lines []map[string]any
}

func (l *log) Write(line []byte) (int, error) {
	var fields map[string]any
	if err := json.Unmarshal(line, &fields); err != nil {
		return 0, err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.lines = append(l.lines, fields)
	return l.text.Write(line)
}

// line is nil unless exactly one line has this id.
func (l *log) line(correlationID string) (found map[string]any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, line := range l.lines {
		if line["correlationId"] == correlationID {
			if found != nil {
				return nil
			}
			found = line
		}
	}
	return found
}

// Lines is the audit log so far.
func (r *Rig) Lines() []map[string]any {
	r.log.mu.Lock()
	defer r.log.mu.Unlock()
	return slices.Clone(r.log.lines)
}

// keepPrivate notes values that must not reach the log. Very short ones would match by chance.
func (r *Rig) keepPrivate(values ...any) {
	for _, value := range values {
		if s, _ := value.(string); len(s) >= 6 {
			r.private.Store(strings.ToLower(strings.TrimPrefix(s, "+")), true)
		}
	}
}

func (r *Rig) checkLog() {
	var private []string
	for value := range r.private.Range {
		private = append(private, value.(string))
	}
	for _, value := range Leaks(r.log.text.String(), private) {
		r.t.Errorf("the log holds %q", value)
	}
}

var word = regexp.MustCompile(`[0-9a-z]+`)

// Leaks lists the private values that a log holds. A code counts only as a whole word: any six
// digits turn up in some timestamp or hash. A longer value counts anywhere.
func Leaks(log string, private []string) (found []string) {
	log = strings.ToLower(log)
	words := map[string]bool{}
	for _, w := range word.FindAllString(log, -1) {
		words[w] = true
	}
	for _, value := range private {
		if words[value] || len(value) > 7 && strings.Contains(log, value) {
			found = append(found, value)
		}
	}
	return found
}
