package feed

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb/feed/internal/eurex"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/live"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
)

// Follow is Open for data that is still being written: a pipe, a file that grows or is rotated, or a
// folder or pattern that gains files. The Reader waits for more, until a pipe ends or the context does.
//
// It learns a table's conventions from the rows of the first seconds, where Open takes a
// thousand. Rows that a source sends again after it has started afresh are passed over.
func Follow(ctx context.Context, path string, o Options) (*Reader, error) {
	path = tilde.Expand(path)
	name := path
	if path == "-" {
		name = "standard input"
	}
	return open(name, o, func(r *Reader) (err error) {
		a := &arrivals{ctx: ctx, path: path, sizes: map[string]int64{}}
		if r.out.Live, r.arrivals = true, a; !a.gainsFiles() {
			return r.openFile(a.take([]input.File{input.OnDisk(name)})[0])
		}
		if r.later, err = a.next(r); err != nil {
			return err
		}
		return r.nextFile()
	})
}

// arrivals waits for the files of a path that is followed.
type arrivals struct {
	ctx  context.Context
	path string
	// sizes has the size at which each file was last looked at, or taken if it is part of the series.
	sizes map[string]int64
}

const taken = -1

func (a *arrivals) gainsFiles() bool { return isFolder(a.path) || isPattern(a.path) }

// followTrades has the reader of a book's trades wait for them too.
func (a *arrivals) followTrades(trades *Reader, named string) {
	trades.out.Live, trades.arrivals = true, &arrivals{ctx: a.ctx, path: cmp.Or(named, a.path), sizes: map[string]int64{}}
	trades.later = trades.arrivals.take(trades.later)
}

// next waits until a reader has further files. It returns io.EOF after a pipe.
func (a *arrivals) next(r *Reader) ([]input.File, error) {
	if r.current != nil && r.current.Restarted {
		r.out.Options.Format = r.format // which the first few lines of the new file might not show
		return []input.File{r.current.File}, nil
	}
	for a.gainsFiles() {
		files, err := a.newFiles(r)
		if len(files) > 0 || err != nil {
			return a.take(files), err
		}
		for range 4 {
			if err := live.Wait(a.ctx); err != nil {
				return nil, err
			}
		}
	}
	return nil, io.EOF
}

// newFiles returns the files of a reader's kind that are not yet part of its series, in order.
// A file that shows no kind yet is looked at again when it has grown.
func (a *arrivals) newFiles(r *Reader) ([]input.File, error) {
	all, err := expand([]string{a.path})
	if err != nil && !isPattern(a.path) { // A pattern may have no match yet.
		return nil, err
	}
	fresh := slices.DeleteFunc(slices.Clone(all), a.isKnown)
	if slices.ContainsFunc(fresh, eurex.IsMinute) {
		return r.arrange("folder", fresh)
	}
	var parts []part
	for _, file := range slices.DeleteFunc(fresh, eurex.IsTrades) { // which each minute finds beside it
		switch p, err := look(file, r.out.Options); {
		case err != nil && r.current != nil && !r.onlyTrades:
			r.out.Remark("files that show no order book so far, passed over", report.Quote(file.Within))
		case err != nil:
		case r.current == nil && !p.format.OnlyTrades:
			return r.arrange("folder", all)
		case p.format.Name == r.format && !p.start.IsZero():
			parts = append(parts, p)
		}
	}
	slices.SortStableFunc(parts, func(a, b part) int { return a.start.Compare(b.start) })
	return filesOf(parts), nil
}

// isKnown reports whether a file is as it was at the last look, and notes its size for the next.
func (a *arrivals) isKnown(file input.File) bool {
	size := a.sizes[file.Path]
	if size == taken {
		return true
	}
	info, err := os.Stat(file.Path)
	if err != nil || info.Size() == size {
		return true
	}
	a.sizes[file.Path] = info.Size()
	return false
}

// take makes some files part of the series. The last may still be growing, unless it is one of Eurex's minutes, which come whole.
func (a *arrivals) take(files []input.File) []input.File {
	for i, file := range files {
		if a.sizes[file.Path] = taken; i == len(files)-1 && !isReadFromItsEnd(file.Path) && !eurex.IsMinute(file) {
			files[i] = file.Through(a.open)
		}
	}
	return files
}

func isReadFromItsEnd(path string) bool {
	return slices.Contains([]string{".zip", ".xlsx", ".parquet"}, strings.ToLower(filepath.Ext(path)))
}

func (a *arrivals) open(path string) *live.Stream {
	return live.NewStream(a.ctx, func(ctx context.Context) (io.ReadCloser, error) {
		if a.path == "-" {
			return io.NopCloser(os.Stdin), nil
		}
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return os.Open(path)
		}
		return live.Grow(ctx, path, func() bool { return a.gainsFiles() && a.hasLater(path) })
	})
}

var digits = regexp.MustCompile(`\d+`)

// hasLater reports whether a file has been begun whose path differs from another's only in having later numbers.
func (a *arrivals) hasLater(path string) bool {
	files, _ := expand([]string{a.path})
	return slices.ContainsFunc(files, func(other input.File) bool {
		isLater := cmp.Or(cmp.Compare(len(other.Path), len(path)), cmp.Compare(other.Path, path)) > 0
		if !isLater || digits.ReplaceAllString(other.Path, "0") != digits.ReplaceAllString(path, "0") {
			return false
		}
		info, err := os.Stat(other.Path)
		return err == nil && info.Size() > 0
	})
}
