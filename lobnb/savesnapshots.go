package lobnb

import (
	"bufio"
	"fmt"
	"io"
	"os"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/atomicfile"
)

// WriteSnapshots writes every snapshot of what Open would open as CSV, with the
// columns of SnapshotFrame, in constant memory. It returns the reader's report.
func WriteSnapshots(w io.Writer, name string, options ...Option) (feed.Report, error) {
	src, s, err := prepare(name, options)
	if err != nil {
		return feed.Report{}, err
	}
	return withSpool(src, s, func(held *spool) error { return held.writeCSV(w) })
}

// SaveSnapshots is WriteSnapshots to a .csv or .parquet file, as Save writes
// them. Open reads the same snapshots back from it.
func SaveSnapshots(path, name string, options ...Option) (feed.Report, error) {
	src, s, err := prepare(name, options)
	if err != nil {
		return feed.Report{}, err
	}
	return saveSnapshots(path, src, s)
}

// SaveSnapshots reads the day's source again, and saves it as the function
// SaveSnapshots does.
func (d *Day) SaveSnapshots(path string) error {
	_, err := saveSnapshots(path, d.source, d.settings)
	return err
}

func saveSnapshots(path string, src source, s settings) (feed.Report, error) {
	isParquet, err := tableFormat(path)
	if err != nil {
		return feed.Report{}, err
	}
	input, errIn := os.Stat(src.name)
	if output, errOut := os.Stat(path); errIn == nil && errOut == nil && os.SameFile(input, output) {
		return feed.Report{}, fmt.Errorf("saving to %s would overwrite the data itself: choose another name", path)
	}
	write := (*spool).writeCSV
	if isParquet {
		write = (*spool).writeParquet
	}
	return withSpool(src, s, func(held *spool) error {
		return atomicfile.Write(path, func(w io.Writer) error { return write(held, w) })
	})
}

// withSpool reads a whole source before any of it is written. The header needs
// the depth, which some formats tell only at their end. And a file that turns
// out to be bad should leave no half of a table behind.
func withSpool(src source, s settings, use func(*spool) error) (feed.Report, error) {
	r, done, err := src.open(s.read)
	if err != nil {
		return feed.Report{}, err
	}
	defer done()
	held, err := spoolSnapshots(r)
	if err != nil {
		return r.Report(), err
	}
	defer held.close()
	return r.Report(), use(held)
}

func (s *spool) writeCSV(w io.Writer) error {
	out, names := bufio.NewWriterSize(w, 1<<16), snapshotColumns(s.depth)
	line := appendCSVHeader(nil, names, verbatimText)
	for snap, err := range s.snapshots() {
		if err != nil {
			return err
		}
		if _, err := out.Write(line); err != nil {
			return err
		}
		line = book.AppendTime(line[:0], snap.Time)
		for j := range len(names) - 1 {
			line = s.decimals.appendFloat(append(line, ','), j, snapshotCell(snap, j))
		}
		line = append(line, '\n')
	}
	_, _ = out.Write(line) // Flush returns its error
	return out.Flush()
}
