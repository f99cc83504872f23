package feed

import (
	"errors"
	"fmt"
	"slices"

	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
	"github.com/go-lob/lobnb/lobnb/feed/internal/trades"
)

// detect tells the format of a file from its content, and opens it. With
// onlyTrades, the file must be one of trades.
func detect(in *input.Input, onlyTrades bool) (*format.Format, format.Stepper, error) {
	o := in.Sink.Options
	if len(in.Magic) > 262 && string(in.Magic[257:262]) == "ustar" {
		// Left to the formats, the table inside would be found, and fail at its padding.
		return nil, nil, notABook{errors.New("it is a tar archive, which cannot be read: unpack it first")}
	}
	var allowed []*format.Format
	for _, f := range formats {
		isAllowed := o.Format == "" || o.Format == f.Name || f.OnlyTrades
		if f.Magic != nil && f.Magic(in.Magic) {
			if !isAllowed {
				return nil, nil, notABook{fmt.Errorf("it is in the format %q, not %q: leave out %s", f.Name, o.Format, report.FormatOption)}
			}
			source, err := openBinary(f, in, onlyTrades)
			return f, source, err
		}
		// Without events, a table of trades is described like any other that is no book.
		if isAllowed && (f.OnlyTrades && o.WantsFlow() || !f.OnlyTrades && !onlyTrades) {
			allowed = append(allowed, f)
		}
	}
	for _, f := range allowed {
		// A format of lines that is asked for by name is tried even on text that it
		// would not recognise.
		if f.Text != nil && !table.IsBinary(in) && (o.Format == f.Name || f.Text(in)) {
			in.Sink.Place = in.Place
			source, err := f.Open(in)
			return f, source, err
		}
	}
	if onlyTrades {
		o.Format = trades.Format.Name
	}
	return detectTable(in, allowed, &o)
}

func openBinary(f *format.Format, in *input.Input, onlyTrades bool) (format.Stepper, error) {
	if f.OnlyTrades && !in.Sink.Options.WantsFlow() {
		return nil, notABook{fmt.Errorf("it holds trades, in the format %q, not an order book: name the file of its quotes, and this one with %s", f.Name, report.TradesOption)}
	}
	source, err := f.Open(in)
	switch {
	case errors.As(err, new(format.NotABook)):
		return nil, notABook{err}
	case err == nil && onlyTrades && !f.OnlyTrades:
		return nil, fmt.Errorf("it is an order book in the format %q, not a file of trades", f.Name)
	}
	return source, err
}

func detectTable(in *input.Input, allowed []*format.Format, o *sink.Options) (*format.Format, format.Stepper, error) {
	t, err := table.Open(in, func(cells []string) (starts, bare bool) {
		candidates, _, bare := formatsOfRow(cells, allowed, o)
		return len(candidates) > 0, bare
	})
	if other, ok := errors.AsType[*table.NotFound](err); ok {
		err = whatItIs(in.Magic, other.Widest(), o)
		if len(other.Rows) > input.MaxTitles && kindOfTable(other.Widest()) == "" {
			err = fmt.Errorf("%w; if the header comes later, the lines above it are more than the limit of %d: remove them", err, input.MaxTitles)
		}
		err = notABook{err}
	}
	if err != nil {
		return nil, nil, err
	}
	in.Sink.Place = t.Place
	candidates, names, _ := formatsOfRow(t.First, allowed, o)
	if len(t.Names) <= len(names) { // R's row numbers make it longer
		t.Names = names
	}
	for _, f := range candidates {
		if f.OnlyTrades && holdsBook(t) {
			return nil, nil, notABook{errors.New("it holds the levels of an order book, not trades")}
		}
		if f.Holds == nil || f.Holds(t) {
			source, err := f.OpenTable(t)
			return f, source, err
		}
	}
	return nil, nil, notABook{whatItIs(in.Magic, t.Names, o)}
}

// formatsOfRow returns the formats that a row could start: as their header or, if
// bare, as their first row of data. It also returns the names of the columns, if any.
func formatsOfRow(cells []string, allowed []*format.Format, o *sink.Options) (found []*format.Format, names []string, bare bool) {
	names, bare = header.OfBook(cells, o.Columns)
	for _, f := range allowed {
		if f == &trades.Format && len(found) == 0 && o.Trades == "" {
			names, bare = header.OfTrades(cells, o.Columns)
		}
		if f.Header != nil && f.Header(names, o) {
			found = append(found, f)
		} else if !bare && len(found) == 0 && f.BareRow != nil && f.BareRow(cells, o) {
			return []*format.Format{f}, nil, true
		}
	}
	return found, names, bare
}

// holdsBook reports whether a table with the columns of trades has the rows of a book.
// One that marks some rows as trades gives those.
func holdsBook(t *table.Table) bool {
	return !t.FindKinds().Has(table.Trade) && slices.ContainsFunc(formats, func(f *format.Format) bool {
		return f.Holds != nil && f.Header(t.Names, &t.Sink.Options) && f.Holds(t)
	})
}
