package feed

import (
	"strings"
	"unicode/utf8"

	"github.com/go-lob/lobnb/lobnb/internal/header"
)

// symbols finds the instrument of each row of a table.
type symbols struct {
	t      *table
	column int
	venue  int
	only   *instrument // if there is no such column
}

func (t *table) symbols(guess int) (s symbols, err error) {
	s.t = t
	if s.column, err = t.column("symbol", guess); err != nil {
		return s, err
	}
	if s.venue, err = t.column("venue", header.Find(t.names, "exchange", "exchangeid", "venue")); err != nil {
		return s, err
	}
	if _, given := t.r.options.Columns["symbol"]; s.column == noColumn || !given && len(t.sampleColumn(s.column)) == 0 && t.ahead.ended {
		s.only = t.r.unnamedInstrument()
	}
	return s, nil
}

// instrument returns that of the current row, or nil if it is not wanted.
func (s *symbols) instrument() (*instrument, error) {
	if s.only != nil {
		return s.only, nil
	}
	symbol := s.t.cell(s.column)
	// An apostrophe keeps a spreadsheet from taking text for a formula or a number.
	if len(symbol) > 1 && symbol[0] == '\'' && strings.IndexByte("=+-@0", symbol[1]) >= 0 {
		symbol = symbol[1:]
	}
	if seen := s.t.r.instruments.bySymbol; len(symbol) == 0 && len(seen) > 0 && seen[""] == nil {
		return nil, s.t.badCell(s.column, "names no instrument")
	}
	if s.venue != noColumn {
		return s.t.r.instrumentAt(symbol, s.t.cell(s.venue))
	}
	return s.t.r.instrument(symbol)
}

// readable makes a symbol in a legacy code page into text that can be shown and
// typed, and that no other symbol shares.
func readable(symbol string) string {
	if utf8.ValidString(symbol) {
		return symbol
	}
	runes := make([]rune, len(symbol))
	for i := range runes {
		runes[i] = rune(symbol[i])
	}
	return string(runes)
}
