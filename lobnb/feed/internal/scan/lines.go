// Package scan reads text as people and spreadsheets save it: lines in any
// common encoding, delimited cells, numbers and JSON. It works in bounded
// memory and does not allocate per line.
//
// Most of the time to read a day is spent here, which is why the standard library
// is not used: the benchmarks show Cells, Float, Uint and JSON beside their
// equivalents. Lines is no faster than bufio.Scanner. It is our own because
// detection and quoted line breaks must look ahead without consuming the text.
package scan

import (
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

const (
	// MaxLine is the longest line accepted, in bytes.
	MaxLine = 8 << 20
	// headSize is how much of a file is available for telling its format.
	headSize  = 256 << 10
	firstRead = 16 << 10
)

// ErrLongLine reports a line longer than MaxLine.
var ErrLongLine = errors.New("a line is longer than the limit of 8 MiB: check that the file is text with one record to a line")

var byteOrderMark = []byte("\xef\xbb\xbf")

// Lines reads UTF-8, UTF-16 or legacy text one line at a time. Legacy code
// pages pass through unchanged, since they agree with ASCII on every digit and
// separator.
type Lines struct {
	r            io.Reader
	buf          []byte
	pos, end     int
	number       int
	newline      byte
	err          error // from r, held back until the buffer is used up
	unterminated bool
	pauses       func(lines int) bool
}

// NewLines reads the start of r to learn its encoding and line ending.
func NewLines(r io.Reader) *Lines { return NewLiveLines(r, func(int) bool { return false }) }

// NewLiveLines is NewLines for text that may still be being written. A look ahead, which has
// come over some lines, ends early if a function says that there is no more for now.
func NewLiveLines(r io.Reader, pauses func(lines int) bool) *Lines {
	l := &Lines{r: r, buf: make([]byte, firstRead), newline: '\n', pauses: pauses}
	l.fillHead()
	if utf16 := utf16Encoding(l.Buffered()); utf16 != nil {
		if l.err != nil {
			r = failedReader{l.err}
		}
		decoded := utf16.NewDecoder().Reader(io.MultiReader(bytes.NewReader(l.Buffered()), r))
		l = &Lines{r: decoded, buf: make([]byte, firstRead), newline: '\n', pauses: pauses}
		l.fillHead()
	}
	if bytes.HasPrefix(l.Buffered(), byteOrderMark) {
		l.pos += len(byteOrderMark)
	}
	head := l.Buffered()
	if bytes.IndexByte(head, '\n') < 0 && bytes.IndexByte(head, '\r') >= 0 {
		l.newline = '\r'
	}
	return l
}

// fillHead reads headSize bytes, or more if they hold only a few lines.
func (l *Lines) fillHead() {
	for size, endings := headSize, 0; ; size *= 2 {
		for l.end < size && l.err == nil {
			if l.pauses(endings) {
				return
			}
			if l.end == len(l.buf) {
				l.buf = append(l.buf, make([]byte, size-l.end)...)
			}
			before := l.end
			l.read()
			endings += max(bytes.Count(l.buf[before:l.end], []byte("\n")), bytes.Count(l.buf[before:l.end], []byte("\r")))
		}
		if l.err == nil && size == MaxLine && endings == 0 {
			l.err = ErrLongLine
		}
		if l.err != nil || size == MaxLine || endings >= 8 {
			return
		}
	}
}

func (l *Lines) read() {
	var n int
	n, l.err = l.r.Read(l.buf[l.end:])
	l.end += n
}

// Pauses reports whether a look ahead over some lines should end, since no further whole line is there yet.
func (l *Lines) Pauses(lines int) bool {
	for l.err == nil && bytes.IndexByte(l.Buffered(), l.newline) < 0 {
		if l.pauses(lines) {
			return true
		}
		l.refill()
	}
	return false
}

// Head returns an independent reader of the whole lines that are buffered but
// unread. It is valid until the next call of l.Next.
func (l *Lines) Head() *Lines {
	end := l.end
	if l.err != io.EOF {
		end = l.pos + bytes.LastIndexByte(l.Buffered(), l.newline) + 1
	}
	return &Lines{buf: l.buf, pos: l.pos, end: end, number: l.number, newline: l.newline, err: io.EOF}
}

// Next returns the next line without its ending, or io.EOF. The line is valid
// until the next call.
func (l *Lines) Next() ([]byte, error) {
	searched := 0
	for {
		rest := l.Buffered()
		if i := bytes.IndexByte(rest[searched:], l.newline); i >= 0 {
			l.skip(searched + i + 1)
			return trimLine(rest[:searched+i]), nil
		}
		if l.err == io.EOF && len(rest) > 0 {
			l.skip(len(rest))
			l.unterminated = true
			return trimLine(rest), nil
		}
		if l.err != nil {
			return nil, l.err
		}
		searched = len(rest)
		l.refill()
	}
}

func (l *Lines) refill() {
	if l.pos > 0 {
		l.end = copy(l.buf, l.Buffered())
		l.pos = 0
	}
	if l.end == len(l.buf) {
		if l.end >= MaxLine {
			l.err = ErrLongLine
			return
		}
		l.buf = append(l.buf, make([]byte, len(l.buf))...)
	}
	l.read()
}

// trimLine drops carriage returns, the end-of-file mark of DOS, and the byte
// order marks that joining files leaves in the middle.
func trimLine(line []byte) []byte {
	for n := len(line); n > 0 && (line[n-1] == '\r' || line[n-1] == 0x1a); n-- {
		line = line[:n-1]
	}
	if len(line) > 0 && line[0] == byteOrderMark[0] {
		return bytes.TrimPrefix(line, byteOrderMark)
	}
	return line
}

// Buffered returns the unread text in the buffer.
func (l *Lines) Buffered() []byte { return l.buf[l.pos:l.end] }

// skip passes over one buffered line of n bytes, its ending included.
func (l *Lines) skip(n int) {
	l.pos += n
	l.number++
}

// Take moves as many whole lines to dst as fit, and returns their size. That is 0 at the end of the text, and
// where a line does not fit. Unless patient is set, it waits only for one line. It does not count the lines,
// and so can run beside Count.
func (l *Lines) Take(dst []byte, patient bool) int {
	n := copy(dst, l.Buffered())
	if n == len(dst) || l.err != nil {
		whole := bytes.LastIndexByte(dst[:n], l.newline) + 1
		l.pos += whole
		return whole
	}
	for n < len(dst) && l.err == nil && (patient || bytes.IndexByte(dst[:n], l.newline) < 0) {
		var more int
		more, l.err = l.r.Read(dst[n:])
		n += more
	}
	whole := bytes.LastIndexByte(dst[:n], l.newline) + 1
	l.pos, l.end = 0, 0
	l.PutBack(dst[whole:n])
	return whole
}

// Count counts lines that Take has given.
func (l *Lines) Count(n int) { l.number += n }

// PutBack puts some texts before that which is unread.
func (l *Lines) PutBack(texts ...[]byte) {
	if l.end > l.pos {
		texts = append(texts, bytes.Clone(l.Buffered()))
	}
	buf := l.buf[:0]
	for _, text := range texts {
		buf = append(buf, text...)
	}
	l.buf, l.pos, l.end = buf[:max(len(buf), len(l.buf))], 0, len(buf)
}

// Newline returns the byte that ends a line.
func (l *Lines) Newline() byte { return l.newline }

// Number returns the number of the last line read, from 1.
func (l *Lines) Number() int { return l.number }

// Unterminated reports whether the text ended without a line ending.
func (l *Lines) Unterminated() bool { return l.unterminated }

// Failure returns the read error that Next will return once the buffer is used up, if any.
func (l *Lines) Failure() error {
	if l.err == io.EOF {
		return nil
	}
	return l.err
}

// utf16Encoding returns the encoding of UTF-16 text, or nil for other text.
// Without a byte order mark, ASCII shows as a zero in every other byte.
func utf16Encoding(head []byte) encoding.Encoding {
	units := min(len(head), 512) / 2
	var zeros [2]int
	for i, c := range head[:2*units] {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")), zeros[1] > units/2 && zeros[0] <= units/16:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), zeros[0] > units/2 && zeros[1] <= units/16:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// failedReader returns the error that another reader ended with.
type failedReader struct{ err error }

func (f failedReader) Read([]byte) (int, error) { return 0, f.err }
