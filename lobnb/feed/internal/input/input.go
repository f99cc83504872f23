package input

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/live"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/unpack"
)

// MaxTitles is how many lines may stand above the data.
const MaxTitles = 100

// Input is an open file, with its containers taken off.
type Input struct {
	File
	Content *unpack.File
	// Magic is the first bytes of the content.
	Magic []byte
	// Sink is where its format writes.
	Sink *sink.Sink

	// Restarted is set if it has ended because another file has taken its place.
	Restarted bool

	live    *live.Stream // nil unless it is still being written
	lines   *scan.Lines
	closers []io.Closer
}

// Name returns the file's own name: that inside its zip, if it came in one.
func (in *Input) Name() string { return cmp.Or(in.Content.Member, in.Path) }

// Members lists the data files of a zip of several. It returns false for any
// other file, and for a workbook, which is a zip too.
func (in *Input) Members() (files []File, isZip bool) {
	if in.Content.Archive == nil {
		return nil, false
	}
	for _, member := range unpack.Members(in.Content.Archive) {
		if member.Name == "xl/workbook.xml" {
			return nil, false
		}
		around := slices.Concat([]string{in.Path}, foldersOf(member.Name), in.around)
		files = append(files, File{Path: member.Name, Within: member.Name, around: around, zip: in.Content, member: member})
	}
	return files, true
}

// Calendar returns the file's calendar, given the zone of its format.
func (in *Input) Calendar(zone *time.Location) *clock.Calendar {
	names := append([]string{in.key(header.Date), in.Name(), in.Path}, in.around...)
	return clock.New(in.Sink.Options.Location, zone, in.Sink.Options.Date, names)
}

// Lines returns the content as text. After that it cannot be read as bytes.
func (in *Input) Lines() *scan.Lines {
	if in.lines == nil {
		in.lines = scan.NewLiveLines(in.Content, func(lines int) bool { return in.pauses(lines, 0) })
	}
	return in.lines
}

// pauses reports whether a look ahead, over some lines and some bytes that are still buffered, should not wait for more.
func (in *Input) pauses(lines, peeked int) bool {
	return in.live != nil && in.Content.Buffered() <= peeked && in.live.Pauses(lines)
}

// Pauses reports whether a look ahead over some rows has reached the last whole line that has been written so far.
func (in *Input) Pauses(rows int) bool {
	return in.live != nil && in.lines != nil && in.lines.Pauses(rows+1)
}

// Place names the last line read.
func (in *Input) Place() string { return fmt.Sprintf("line %d", in.Lines().Number()) }

// AnyLine reports whether one of the first lines passes a test.
func (in *Input) AnyLine(test func(line []byte) bool) bool {
	for head := in.Lines().Head(); head.Number() <= MaxTitles; {
		line, err := head.Next()
		if err != nil {
			break
		}
		if test(bytes.TrimSpace(line)) {
			return true
		}
	}
	return false
}

// NextLine returns the next line that is not blank.
func (in *Input) NextLine() ([]byte, error) {
	for {
		line, err := in.Lines().Next()
		if err != nil {
			return nil, in.ReadError(err, nil)
		}
		if line = bytes.TrimSpace(line); len(line) > 0 {
			return line, nil
		}
	}
}

// ReadError turns an error of reading into one for the user, or into io.EOF.
// corrupt is the error by which the format's decoder reports damage, if any.
func (in *Input) ReadError(err, corrupt error) error {
	switch {
	case err == io.EOF:
		return err
	case errors.Is(err, live.ErrRestarted):
		if in.Restarted = true; in.lines != nil && len(in.lines.Buffered()) > 0 {
			in.Sink.Note("half-written lines that a rotated file never finished, passed over", nil)
		}
		return io.EOF
	case err == io.ErrUnexpectedEOF:
		return in.Sink.Damaged(errors.New("the file is cut off"))
	case errors.As(err, new(*unpack.DamageError)), errors.Is(err, corrupt):
		return in.Sink.Damaged(err)
	}
	return &report.Error{Place: "after " + in.Sink.Place(), Message: err.Error()}
}

// CloseWith has something closed when the file is.
func (in *Input) CloseWith(c io.Closer) { in.closers = append(in.closers, c) }

// Close releases the file.
func (in *Input) Close() (err error) {
	for _, c := range slices.Backward(in.closers) {
		err = errors.Join(err, c.Close())
	}
	in.closers = nil
	return err
}
