// Package textfile reads a text file as editors, spreadsheets and PowerShell save it.
package textfile

import (
	"bufio"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// NewReader turns UTF-16 into UTF-8 and drops a byte-order mark. Other bytes pass unchanged, so the
// caller decides what to do with a legacy code page. The file must start with an ASCII character,
// whose zero byte gives away UTF-16 that has no mark.
func NewReader(r io.Reader) *bufio.Reader {
	in := bufio.NewReaderSize(r, 64<<10)
	decode := func(order unicode.Endianness) {
		in = bufio.NewReaderSize(transform.NewReader(in, unicode.UTF16(order, unicode.UseBOM).NewDecoder()), 64<<10)
	}
	if start, err := in.Peek(2); err == nil {
		switch {
		case start[0] == 0xFF && start[1] == 0xFE, start[1] == 0:
			decode(unicode.LittleEndian)
		case start[0] == 0xFE && start[1] == 0xFF, start[0] == 0:
			decode(unicode.BigEndian)
		}
	}
	const mark = "\uFEFF"
	for start, _ := in.Peek(len(mark)); string(start) == mark; start, _ = in.Peek(len(mark)) {
		_, _ = in.Discard(len(mark)) // It was just peeked at.
	}
	return in
}
