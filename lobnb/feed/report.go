package feed

import (
	"fmt"
	"maps"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Report tells what a file is, and what was done to read it.
type Report struct {
	// Format is one of Formats.
	Format string
	// Containers lists what the data was packed in, outermost first.
	Containers []string
	// Symbols lists the file's instruments, chosen or not, in sorted order.
	Symbols []string
	// TimeColumn names the column that the times came from, if there are columns.
	TimeColumn string
	// Notes lists everything that was skipped, repaired or doubtful.
	Notes []Note
	// Detail says how much of the order flow Reader.Events would give.
	Detail book.Detail
	// NoSizes is set if the file gives prices alone. Each level then has the size 1.
	NoSizes bool
	// LevelColumns names the columns that the prices and sizes came from, as Options.Columns
	// would. It is nil unless the file is a table whose columns can be named so.
	LevelColumns map[string]string
	// OrdersApart is set if a folder or a zip has both snapshots and files of orders. Options.BookFirst chooses between them.
	OrdersApart bool
}

// Note is one kind of thing that was skipped, repaired or doubtful.
type Note struct {
	What  string
	Count int
	// First is the first example: its line or record, and its value.
	First string
	// DoubtsFills marks a fault in the trades or orders. Results on fills give it as a warning.
	DoubtsFills bool
}

// String returns the note on one line.
func (n Note) String() string {
	if n.Count == 0 && n.First == "" {
		return n.What
	}
	if n.First == "" {
		return fmt.Sprintf("%s: %d", n.What, n.Count)
	}
	return fmt.Sprintf("%s: %d (first: %s)", n.What, n.Count, n.First)
}

// Report returns what is known so far. It is complete once the file has ended.
func (r *Reader) Report() Report {
	out := r.report(r.flow.instruments)
	out.Symbols = r.out.Symbols()
	return out
}

// ReportOn is Report without the list of symbols, and without the notes on other
// instruments' trades. Its cost does not grow with the number of instruments.
func (r *Reader) ReportOn(symbol string) Report {
	if in := r.flow.bySymbol[symbol]; in != nil {
		return r.report([]*instrumentFlow{in})
	}
	return r.report(nil)
}

func (r *Reader) report(instruments []*instrumentFlow) Report {
	out := Report{Format: r.format, Containers: slices.Clone(r.containers), TimeColumn: r.out.TimeColumn, Detail: r.out.Detail}
	out.NoSizes = r.out.NoSizes
	out.LevelColumns = maps.Clone(r.out.LevelColumns)
	for _, note := range r.out.Notes {
		out.Notes = append(out.Notes, Note(note))
	}
	if r.hasTradesBeside() {
		out.Detail = book.WithTrades
	}
	if out.OrdersApart = r.ordersApart; r.ordersApart {
		out.Detail = book.WithOrders
	}
	if r.beside != nil {
		for _, note := range r.beside.out.Notes {
			note.What = "in the trades, " + note.What
			out.Notes = append(out.Notes, Note(note))
		}
	}
	for _, in := range instruments {
		for _, note := range in.agreement.Notes() {
			if len(instruments) > 1 {
				note.What = "for " + in.symbol + ", " + note.What
			}
			out.Notes = append(out.Notes, Note(note))
		}
	}
	return out
}
