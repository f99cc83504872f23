package table

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

// Symbols finds the instrument of each row of a table.
type Symbols struct {
	// Only is the instrument of every row, if the file names none.
	Only *sink.Instrument

	t        *Table
	column   int
	inPath   []byte // the symbol of every row, if a folder's name gives it
	venue    []int  // the columns that tell a symbol's books apart
	contract int    // the column of the contract behind a continuous symbol

	joined, firstVenue []byte
	// Spellings, unless it is nil, gathers the names that the book's own table has for the symbols.
	Spellings map[string][]byte
}

// Symbols reads symbols from a column, unless the user names another.
func (t *Table) Symbols(column int) (s Symbols, err error) {
	s.t, s.contract = t, NoColumn
	if s.column, err = t.Column("symbol", column); err != nil {
		return s, err
	}
	_, given := t.Sink.Options.Columns[t.RolePrefix+"symbol"]
	if s.column != NoColumn && !given && len(t.SampleColumn(s.column)) == 0 && t.heldEnd {
		s.column = NoColumn
	}
	if s.column == NoColumn && !given && t.Input.Symbol() != "" {
		s.inPath = []byte(t.Input.Symbol())
	}
	if err := s.findVenue(); err != nil {
		return s, err
	}
	venues := map[string]bool{}
	for _, row := range t.Sample() {
		venues[string(s.venueOf(func(column int) []byte { return row[column] }))] = true
		t.Sink.HasExactSymbol = t.Sink.HasExactSymbol || string(CellOf(row, s.column)) == t.Sink.Options.Symbol
	}
	_, venueGiven := t.Sink.Options.Columns[t.RolePrefix+"venue"]
	switch o := &t.Sink.Options; {
	case s.column != NoColumn || s.inPath != nil:
		if t.Sink.SymbolIsGuess && o.Symbol != "" && len(venues) > 1 && venues[t.Sink.LikelyVenue] {
			o.Symbol = strings.TrimSuffix(o.Symbol, "@"+t.Sink.LikelyVenue) + "@" + t.Sink.LikelyVenue
		}
	case given && !venueGiven:
		s.venue = nil
		s.Only = t.Sink.Unnamed()
	case len(venues) <= 1 && (!venueGiven || len(s.venue) == 0):
		s.Only = t.Sink.Unnamed()
	}
	return s, nil
}

// findVenue finds the columns that split a symbol's rows into books, by their
// names or else by the quotes, and any that names the contract behind the symbol.
func (s *Symbols) findVenue() error {
	t := s.t
	venue, err := t.Column("venue", header.Venue(t.Names))
	_, given := t.Sink.Options.Columns[t.RolePrefix+"venue"]
	if err != nil || given && venue == NoColumn {
		t.BooksBy(s.column)
		return err
	}
	for _, column := range append([]int{venue}, header.Variants(t.Names)...) {
		if column != NoColumn && column != s.column && !slices.Contains(s.venue, column) {
			s.venue = append(s.venue, column)
		}
	}
	t.BooksBy(append([]int{s.column}, s.venue...)...)
	for _, column := range header.Contracts(t.Names) {
		if !slices.Contains(t.bookColumns, column) {
			s.contract = column
		}
	}
	if column := t.splittingColumn(s.contract); column != NoColumn {
		s.venue = append(s.venue, column)
		t.bookColumns = append(t.bookColumns, column)
		t.Sink.SplitBy = t.Names[column]
	}
	return nil
}

// BooksBy sets the columns in which the rows of one book agree.
func (t *Table) BooksBy(columns ...int) {
	t.bookColumns = slices.DeleteFunc(columns, func(column int) bool { return column == NoColumn })
}

// splittingColumn returns a column whose values take turns, while the quotes of
// each value lie far closer to each other than to those between, or NoColumn.
// For the column of contracts it is enough that its values take turns.
func (t *Table) splittingColumn(contract int) int {
	levels, err := header.Levels(header.WithoutPrefix(t.Names), t.Sink.Options.Columns)
	if err != nil || len(levels[header.BidPrice]) == 0 || len(levels[header.AskPrice]) == 0 {
		return NoColumn
	}
	var rows []quotedRow
	books := map[string]int{}
	spread := math.Inf(1)
	for _, cells := range t.Sample() {
		bid, _ := t.Numbers.Parse(cells[levels[header.BidPrice][0]])
		ask, _ := t.Numbers.Parse(cells[levels[header.AskPrice][0]])
		if bid != 0 && ask > bid && ask < math.MaxInt64 {
			var name []byte
			for _, column := range t.bookColumns {
				name = append(append(name, cells[column]...), 0)
			}
			if books[string(name)] == 0 {
				books[string(name)] = len(books) + 1
			}
			rows = append(rows, quotedRow{cells, books[string(name)], bid, ask})
			spread = min(spread, ask-bid)
		}
	}
	isLevel := make([]bool, len(t.Names))
	for _, column := range slices.Concat(levels[:]...) {
		isLevel[column] = true
	}
	best, most := NoColumn, 0.0
	for column, name := range t.Names {
		if isLevel[column] {
			continue
		}
		turns, across, within := takeTurns(rows, column, header.IsMeasure(name))
		if column == contract && turns >= 2 {
			return column
		}
		if turns >= 10 && across > 3*within && across > 3*spread*float64(turns) && across-within > most {
			best, most = column, across-within
		}
	}
	return best
}

type quotedRow struct {
	cells    [][]byte
	book     int
	bid, ask float64
}

// takeTurns counts the rows at which a column goes back to a value that it had
// before. It sums how far their quotes are from those of the row before, and from
// those of that value's last row. A column that is no label has no turns.
func takeTurns(rows []quotedRow, column int, isMeasure bool) (turns int, across, within float64) {
	type label struct {
		book  int
		value string
	}
	before, last := map[int]*quotedRow{}, map[label]*quotedRow{}
	for i := range rows {
		row, cell := &rows[i], rows[i].cells[column]
		if v, isNumber := scan.Float(cell); isNumber && (isMeasure || v != math.Trunc(v)) || len(last) > 20+len(rows)/5 {
			return 0, 0, 0
		}
		previous := before[row.book]
		before[row.book] = row
		own := last[label{row.book, string(cell)}]
		last[label{row.book, string(cell)}] = row
		if own != nil && own != previous {
			turns++
			across += math.Abs(row.bid-previous.bid) + math.Abs(row.ask-previous.ask)
			within += math.Abs(row.bid-own.bid) + math.Abs(row.ask-own.ask)
		}
	}
	return turns, across, within
}

// venueOf joins the cells of a row that tell a symbol's books apart, as in N.A.
func (s *Symbols) venueOf(cell func(column int) []byte) []byte {
	s.joined = s.joined[:0]
	for _, column := range s.venue {
		if len(s.joined) > 0 && len(cell(column)) > 0 {
			s.joined = append(s.joined, '.')
		}
		s.joined = append(s.joined, cell(column)...)
	}
	return s.joined
}

// NeedsNoCell reports whether every row is of the instrument Only, whatever its cells hold.
func (s *Symbols) NeedsNoCell() bool {
	return s.Only != nil && len(s.venue) == 0 && s.contract == NoColumn
}

// Next moves the table on by a row, and returns its instrument, or nil if that is not wanted.
func (s *Symbols) Next() (*sink.Instrument, error) {
	if err := s.t.Next(); err != nil {
		return nil, err
	}
	return s.Instrument()
}

// Instrument returns that of the current row, or nil if it is not wanted.
func (s *Symbols) Instrument() (*sink.Instrument, error) {
	if s.NeedsNoCell() {
		return s.Only, nil
	}
	in, err := s.find()
	if in != nil && s.contract != NoColumn {
		s.t.Sink.SetContract(in, s.t.Cell(s.contract))
	}
	return in, err
}

func (s *Symbols) find() (*sink.Instrument, error) {
	venue := s.venueOf(s.t.Cell)
	if s.Only != nil {
		if len(s.firstVenue) == 0 {
			s.firstVenue = append(s.firstVenue, venue...)
		}
		if len(venue) > 0 && !bytes.Equal(venue, s.firstVenue) {
			return nil, s.t.Sink.Fatal("the book changes from %s to %s: keep the two apart with venue=%s in %s",
				report.Quote(string(s.firstVenue)), report.Quote(string(venue)), s.t.Names[s.venue[0]], report.ColumnsOption)
		}
		return s.Only, nil
	}
	symbol := s.inPath
	if s.column != NoColumn {
		symbol = s.t.Cell(s.column)
	} else if symbol == nil {
		return s.t.Sink.Instrument(venue)
	}
	// An apostrophe keeps a spreadsheet from taking text for a formula or a number.
	if len(symbol) > 1 && symbol[0] == '\'' && strings.IndexByte("=+-@0", symbol[1]) >= 0 {
		symbol = symbol[1:]
	}
	if len(symbol) == 0 && s.t.Sink.NeedsSymbols() {
		return nil, s.t.BadCell(s.column, "names no instrument")
	}
	if s.Spellings != nil {
		if s.Spellings[string(symbol)] == nil {
			s.Spellings[string(symbol)] = []byte(s.t.Sink.Spelling(string(symbol)))
		}
		symbol = s.Spellings[string(symbol)]
	}
	if len(s.venue) > 0 {
		return s.t.Sink.InstrumentAt(symbol, venue)
	}
	return s.t.Sink.Instrument(symbol)
}
