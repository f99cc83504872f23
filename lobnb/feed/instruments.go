package feed

import (
	"maps"
	"slices"
	"time"
	"unicode/utf8"
)

const (
	maxInstruments = 200_000
	maxSymbol      = 256
	// maxListing is how many rows are searched for symbols to list in an error.
	maxListing = 2_000_000
)

// instrument is what is remembered of one symbol.
type instrument struct {
	symbol string
	index  int // in the order of appearance
	timeline
	waiting bool // rows have been applied since its last snapshot
	state   any  // the format's own, such as a book

	live         int // orders or levels in its book
	crossed      bool
	crossedSince time.Time
}

// instruments sorts the rows of a file by symbol.
type instruments struct {
	bySymbol map[string]*instrument // nil for those not chosen
	venues   map[string]string      // the first that each symbol was seen at
	chosen   []*instrument
	last     *instrument
	mixed    bool // there are several and none was chosen, so rows are only listed
	listed   int
	flushed  int
}

// instrument returns the instrument of a row, or nil if it is not wanted.
func (r *Reader) instrument(symbol []byte) (*instrument, error) {
	set := &r.instruments
	if set.last != nil && set.last.symbol == string(symbol) {
		return set.last, nil
	}
	in, known := set.bySymbol[string(symbol)]
	if !known {
		var err error
		if in, err = r.addInstrument(string(symbol)); err != nil {
			return nil, err
		}
	}
	if set.mixed {
		if set.listed++; set.listed > maxListing {
			return nil, r.finish()
		}
		in = nil
	}
	set.last = in
	return in, nil
}

// instrumentAt is instrument for files that name a venue too. A symbol's book at
// a second venue is another instrument, called SYMBOL@VENUE.
func (r *Reader) instrumentAt(symbol, venue []byte) (*instrument, error) {
	set := &r.instruments
	first, known := set.venues[string(symbol)]
	if known && first != string(venue) {
		r.note("rows of a symbol from a second venue or channel, kept apart as SYMBOL@VENUE", func() string { return quote(string(venue)) })
		symbol = slices.Concat(symbol, []byte("@"), venue)
	}
	in, err := r.instrument(symbol)
	if !known && err == nil && len(venue) <= maxSymbol {
		set.venues[string(symbol)] = string(venue)
	}
	return in, err
}

func (r *Reader) addInstrument(symbol string) (*instrument, error) {
	set, o := &r.instruments, &r.options
	if len(symbol) > maxSymbol {
		return nil, r.badRow("the symbol %s is longer than the limit of %d bytes", quote(symbol), maxSymbol)
	}
	if len(set.bySymbol) == maxInstruments {
		return nil, r.fatal("there are more instruments than the limit of %d: split the file", maxInstruments)
	}
	if set.bySymbol == nil {
		set.bySymbol, set.venues = map[string]*instrument{}, map[string]string{}
	}
	if !utf8.ValidString(symbol) {
		r.note("symbols that are not UTF-8, read as Latin-1", func() string { return quote(readable(symbol)) })
	}
	var in *instrument
	switch {
	case o.Symbol != "" && readable(symbol) != readable(o.Symbol):
	case o.Symbol == "" && !o.AllSymbols && len(set.chosen) > 0:
		set.mixed = true
	default:
		in = &instrument{symbol: readable(symbol), index: len(set.chosen)}
		set.chosen = append(set.chosen, in)
	}
	set.bySymbol[symbol] = in
	return in, nil
}

// unnamedInstrument returns the one instrument of a file that names none.
func (r *Reader) unnamedInstrument() *instrument {
	if r.options.Symbol != "" {
		r.remark("the file names no instrument, so the symbol asked for could not be checked", quote(r.options.Symbol))
	}
	in := &instrument{}
	r.instruments.chosen = append(r.instruments.chosen, in)
	return in
}

func (set *instruments) symbols() []string {
	symbols := slices.Sorted(maps.Keys(set.bySymbol))
	if len(symbols) == 1 && symbols[0] == "" {
		return nil
	}
	for i, symbol := range symbols {
		symbols[i] = readable(symbol)
	}
	return symbols
}
