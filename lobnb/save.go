package lobnb

import (
	"cmp"
	"errors"
	"io"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// WriteCSV writes a dataframe with a header. Unlike gota's own writer it keeps
// every digit of a float, and leaves a missing value empty. Text that a
// spreadsheet would run as a formula gets an apostrophe before it.
func WriteCSV(w io.Writer, frame dataframe.DataFrame) error {
	if err := checkWriter(w); err != nil {
		return err
	}
	return tablefile.WriteCSV(w, frame)
}

// Save writes a dataframe as CSV, Parquet or JSON, by the ending of the name. CSV
// is as WriteCSV writes it. In Parquet a missing value is a null, and the column
// "time" is a timestamp with its offset from UTC, or a time of day if it has no
// dates. JSON is an object whose "rows" hold an object for each row, with null for
// a missing value. An existing file is replaced only by a whole new one, and never
// if the program has opened it as input.
func Save(path string, frame dataframe.DataFrame) error { return tablefile.Save(path, frame) }

// WriteSnapshots writes every snapshot of what Open would open as CSV, with the
// columns of SnapshotFrame, in constant memory. It returns the reader's report, with a
// further note for anything implausible in the snapshots.
// The columns symbol, trading_day and roll_count follow where the data names its
// instrument, has a night session, or changes from one contract to the next.
func WriteSnapshots(w io.Writer, name string, options ...Option) (feed.Report, error) {
	src, s, err := locate(name, options)
	if err := cmp.Or(err, checkWriter(w)); err != nil {
		return feed.Report{}, err
	}
	return spoolSnapshots(src, s, func(all *tablefile.Spool) error { return all.Print(w) })
}

// SaveSnapshots is WriteSnapshots to a .csv, .parquet or .json file, as Save writes
// them. Open reads the same snapshots back from CSV and Parquet.
func SaveSnapshots(path, name string, options ...Option) (feed.Report, error) {
	src, s, err := locate(name, options)
	if err != nil {
		return feed.Report{}, err
	}
	return saveSnapshots(path, src, s)
}

// SaveSnapshots reads the day's source again, and saves it as the function
// SaveSnapshots does.
func (d *Day) SaveSnapshots(path string) error {
	err := d.check()
	if err == nil {
		_, err = saveSnapshots(path, d.data.CoveredSource(), d.data.Settings)
	}
	return err
}

func saveSnapshots(path string, src source.Origin, s settings) (feed.Report, error) {
	if err := tablefile.CheckName(path); err != nil {
		return feed.Report{}, err
	}
	return spoolSnapshots(src, s, func(all *tablefile.Spool) error {
		return tablefile.SaveWith(path, func(out *tablefile.Writer) error { return all.Print(out) })
	})
}

// spoolSnapshots reads a whole source before any of it is written.
func spoolSnapshots(src source.Origin, s settings, write func(*tablefile.Spool) error) (feed.Report, error) {
	spool, err := tablefile.NewSpool()
	if err != nil {
		return feed.Report{}, err
	}
	defer spool.Close()
	pass := source.Pass{Origin: src, Settings: s.Read, View: source.Quotes}
	err = pass.Read(func(symbol string, e *book.Event) error { return spool.Add(symbol, e.Book) })
	report := pass.Report
	for _, screen := range pass.Screens {
		for _, warning := range advice.OnData(analysis.Observe(src, s, source.Reading{Feed: report, Findings: screen.Take(0)})) {
			report.Notes = append(report.Notes, feed.Note{What: warning})
		}
	}
	if err != nil {
		return report, err
	}
	spool.NoSizes = report.NoSizes
	return report, write(spool)
}

func checkWriter(w io.Writer) error {
	if generic.IsNil(w) {
		return errors.New("the writer is nil; give one such as os.Stdout")
	}
	return nil
}
