package feed

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/eurex"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

// Partner returns the other file that Open reads if path is one of a pair, as
// LOBSTER's files are, or "" if there is no such file. It goes by the names alone.
func Partner(path string) string {
	for _, f := range formats {
		if f.Partner != nil {
			if other, ok := f.Partner(input.OnDisk(tilde.Expand(path))); ok {
				return other.Path
			}
		}
	}
	return ""
}

// Files lists the files on disk that OpenSeries may read for some paths: each file
// and its Partner, the files in a folder, and those that match a pattern.
func Files(paths ...string) (names []string, err error) {
	files, err := expand(paths)
	listed := map[string]bool{"": true}
	for _, file := range files {
		for _, name := range []string{file.Path, Partner(file.Path)} {
			if !listed[name] {
				listed[name] = true
				names = append(names, name)
			}
		}
	}
	return names, err
}

// expand returns the files that some paths stand for, each once.
func expand(paths []string) (files []input.File, err error) {
	for _, path := range paths {
		path = tilde.Expand(path)
		matches := []string{path}
		if isPattern(path) {
			if matches, _ = filepath.Glob(path); len(matches) == 0 { // a malformed pattern matches nothing
				return nil, fmt.Errorf("no file matches the pattern %s: %w", path, fs.ErrNotExist)
			}
		}
		for _, match := range matches {
			found := []input.File{{Path: match, Within: match}}
			if isFolder(match) {
				if found, err = input.InFolder(match); err != nil {
					return nil, err
				}
			}
			files = append(files, found...)
		}
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(files, func(file input.File) bool {
		path := filepath.Clean(file.Path)
		again := seen[path]
		seen[path] = true
		return again
	}), nil
}

// isPattern reports whether a path has wildcards, and is not the name of a file.
func isPattern(path string) bool {
	_, err := os.Stat(path)
	return err != nil && strings.ContainsAny(path, "*?[")
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// part is one file of a folder or a zip, as a first look found it.
type part struct {
	file   input.File
	format *format.Format
	start  time.Time // of its first row, or zero if none came soon
	// hasOrders is set if the file shows every order, at least with its trades.
	hasOrders bool
}

// arrange picks the order books from the files of a folder or a zip, and returns
// them in order of time, as one series. It sets their trades aside.
func (r *Reader) arrange(container string, files []input.File) (series []input.File, _ error) {
	if name := r.out.Options.Format; (name == "" || name == eurex.Format.Name) && slices.ContainsFunc(files, eurex.IsMinute) {
		return r.arrangeMinutes(files)
	}
	parts, err := r.survey(container, files)
	if err != nil {
		return nil, err
	}
	var books, flows, trades []part
	for _, p := range parts {
		switch {
		case p.format.OnlyTrades:
			trades = append(trades, p)
		case p.hasOrders:
			flows = append(flows, p)
		default:
			books = append(books, p)
		}
	}
	if len(r.trades) == 0 && (len(flows) == 0 || flows[0].format.ReadsTrades) {
		r.trades = filesOf(trades)
	}
	if len(flows) > 0 && flows[0].format.ReadsTrades && len(r.trades) == 0 && len(books) > 0 {
		r.note("files of orders without their trades, passed over", filesOf(flows))
		flows = nil
	}
	// The exchange's own snapshots serve for the book, and its orders for the events.
	wantsFlow := r.out.Options.WantsFlow()
	if r.ordersApart = len(flows) > 0 && len(books) > 0; r.ordersApart && !wantsFlow {
		r.note("files of orders, which serve for fills while the snapshots serve for the rest", filesOf(flows))
	}
	switch {
	case len(flows) > 0 && (len(books) == 0 || wantsFlow):
		books = flows
	case len(flows) > 0 && len(r.trades) == 0:
		r.trades, r.tradesAreOrders = filesOf(flows), true
	case len(books) == 0 && wantsFlow:
		books, r.trades = trades, nil
	case len(books) == 0:
		return nil, fmt.Errorf("the %s holds trades, but no order book", container)
	}
	if i := slices.IndexFunc(books, func(p part) bool { return p.format != books[0].format }); i >= 0 {
		return nil, fmt.Errorf("the %s holds order books of several formats (%s is %s, and %s is %s): name one file, or choose with %s",
			container, books[0].file.Within, books[0].format.Name, books[i].file.Within, books[i].format.Name, report.FormatOption)
	}
	series = filesOf(books)
	if len(series) > 1 {
		r.note("files read as one series, in order of time", series)
	}
	if r.out.Options.Trades == "" && !r.tradesAreOrders {
		r.note("files taken to hold the book's trades", r.trades)
	}
	if books[0].format.ReadsTrades && len(r.trades) > 0 {
		if len(r.trades) != len(series) {
			return nil, fmt.Errorf("the %s has %d files of orders but %d of trades, and each needs its own", container, len(series), len(r.trades))
		}
		for i := range series {
			series[i].Trades = &r.trades[i]
		}
	}
	return series, nil
}

// arrangeMinutes is arrange for Eurex's files, each of which brings its own trades.
func (r *Reader) arrangeMinutes(files []input.File) ([]input.File, error) {
	minutes, others, err := eurex.Arrange(slices.Concat(files, r.trades), r.out.Options.Date, r.current)
	if len(r.trades) > 0 && !slices.ContainsFunc(r.trades, eurex.IsTrades) {
		err = fmt.Errorf("the files of %s are not named as Eurex's trades are", report.TradesOption)
	}
	r.trades = nil
	r.note("files of other kinds or dates, passed over", others)
	return minutes, err
}

// survey looks at each file, and returns those of a known format in order of time.
func (r *Reader) survey(container string, files []input.File) (parts []part, _ error) {
	var others []input.File
	var whyNot error
	partners := map[string]bool{}
	for _, file := range files {
		if partners[file.Path] {
			continue
		}
		p, err := look(file, r.out.Options)
		if errors.As(err, new(notABook)) {
			others = append(others, file)
			whyNot = cmp.Or(whyNot, inFile(file.Within, err))
			continue
		} else if err != nil {
			return nil, inFile(file.Within, err)
		}
		if p.format.Partner != nil {
			if other, ok := p.format.Partner(file); ok {
				partners[other.Path] = true
			}
		}
		if p.start.IsZero() && len(parts) > 0 {
			p.start = parts[len(parts)-1].start // which keeps it after the file whose name comes before
		}
		parts = append(parts, p)
	}
	switch {
	case len(files) == 0:
		return nil, fmt.Errorf("the %s holds no data file", container)
	case len(parts) == 0:
		return nil, fmt.Errorf("no file in the %s is an order book; %w", container, whyNot)
	}
	r.note("files that hold no order book, passed over", others)
	slices.SortStableFunc(parts, func(a, b part) int { return a.start.Compare(b.start) })
	return parts, nil
}

// look opens a file apart from the reading, to learn its format and when it starts.
func look(file input.File, o sink.Options) (p part, err error) {
	const mostSteps = 100_000
	o.Symbol, o.AllSymbols, o.Events, o.BookFirst = "", true, true, false
	out := sink.NewCollector(o)
	in, err := file.Open(&out.Sink)
	if err != nil {
		return p, err
	}
	defer func() { _ = in.Close() }() // nothing was written
	if _, isZip := in.Members(); isZip {
		return p, notABook{errors.New("it is a zip of several files: unpack it first")}
	}
	var source format.Stepper
	if p.format, source, err = detect(in, false); err != nil {
		if p.format != nil && p.format.OnlyTrades {
			err = notABook{err} // it only looked like trades
		}
		return p, err
	}
	// An error in a row comes again, and is dealt with, when the file is read.
	for i := 0; i < mostSteps && out.Start().IsZero() && (err == nil || report.Skippable(err) != nil); i++ {
		out.BeginStep()
		err = source.Step()
	}
	return part{file, p.format, out.Start(), p.format.ReadsTrades || out.Detail == book.WithOrders}, nil
}

func filesOf(parts []part) (files []input.File) {
	for _, p := range parts {
		files = append(files, p.file)
	}
	return files
}

// note counts some files of a folder or a zip, if there are any.
func (r *Reader) note(what string, files []input.File) {
	if len(files) > 0 {
		r.out.Notes = append(r.out.Notes, report.Note{What: what, Count: len(files), First: report.Quote(files[0].Within)})
	}
}
