package replay

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/phone-otp/phone-otp/internal/operator/textfile"
)

const (
	// maxLine bounds a row, with any line breaks inside its quotes.
	maxLine = 1 << 20
	// maxCell bounds a cell of a column that is read.
	maxCell = 1 << 10
	limits  = "a line may have at most 1 MiB, and a cell that is read 1,024 bytes"
)

// lines hands out a file one line at a time, and fails once a row passes maxLine. The CSV reader
// would otherwise hold a row of any size.
type lines struct {
	in *bufio.Reader
	// number is that of the last line taken, and unread is what Read has yet to give of it.
	number int
	unread []byte
	// rowLine is where the current row began, and rowSize its bytes so far.
	rowLine, rowSize int
}

func newLines(file io.Reader) *lines {
	return &lines{in: bufio.NewReaderSize(lineEnds{textfile.NewReader(file)}, maxLine+1)}
}

func (l *lines) startRow() { l.rowSize = 0 }

// next gives a line that is valid until the next call.
func (l *lines) next() ([]byte, error) {
	line, err := l.in.ReadSlice('\n')
	l.number++
	if l.rowSize == 0 {
		if len(bytes.TrimRight(line, "\r\n")) == 0 {
			return line, err
		}
		l.rowLine = l.number
	}
	switch l.rowSize += len(line); {
	case l.rowSize <= maxLine:
		return line, err
	case l.rowLine < l.number:
		return nil, fmt.Errorf("line %d: it has a quote that is not closed, or is too long: %s", l.rowLine, limits)
	}
	return nil, fmt.Errorf("line %d: it is too long: %s", l.rowLine, limits)
}

func (l *lines) Read(p []byte) (n int, err error) {
	if len(l.unread) == 0 {
		if l.unread, err = l.next(); len(l.unread) == 0 {
			return 0, err
		}
	}
	n = copy(p, l.unread)
	l.unread = l.unread[n:]
	// A last line may come with the end of the file, which is reported again once that line is used up.
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return n, err
}

// lineEnds turns a carriage return that stands alone, as old Mac programs write it, into a newline.
type lineEnds struct{ in *bufio.Reader }

func (r lineEnds) Read(p []byte) (int, error) {
	n, err := r.in.Read(p)
	for rest := p[:n]; ; {
		at := bytes.IndexByte(rest, '\r')
		if at < 0 {
			return n, err
		}
		next := rest[at+1:]
		if len(next) == 0 {
			next, _ = r.in.Peek(1) // At the end of the file there is nothing next.
		}
		if len(next) == 0 || next[0] != '\n' {
			rest[at] = '\n'
		}
		rest = rest[at+1:]
	}
}
