package sink

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

const (
	maxSymbol = 256
	// maxListing is how many rows are searched for symbols to list in an error.
	maxListing = 2_000_000
)

// Instrument is what is remembered of one symbol.
type Instrument struct {
	// Index counts the chosen instruments, in their order of appearance.
	Index int
	// Waiting is set while the book has changes that no snapshot has shown.
	Waiting bool
	Night   clock.Night

	symbol string
	timeline
	mixed    mixedBooks
	contract string // that stands behind the symbol
	rolled   bool   // it has changed since the last snapshot
	state    any    // the format's own, such as a book
	live     int    // orders or levels in that book

	sent      bool
	lastEvent time.Time
}

// State returns what a format keeps for an instrument. It lasts from one file
// of a series to the next, if they have the same format.
func State[T any](in *Instrument) *T {
	state, ok := in.state.(*T)
	if !ok {
		state = new(T)
		in.state = state
	}
	return state
}

// instruments sorts the rows of a file by symbol.
type instruments struct {
	bySymbol map[string]*Instrument // nil for those not chosen
	byStem   map[string][]string    // the symbols without their markets
	venues   map[string]string      // the first that each symbol was seen at
	shared   map[string]bool        // the symbols that were seen at another venue too
	name     []byte                 // room in which to join a symbol and a venue
	chosen   []*Instrument
	last     *Instrument // of the row before, which most rows share
	unnamed  *Instrument
	mixed    bool // there are several and none was chosen, so rows are only listed
	listed   int
	flushed  int
}

// Instrument returns the instrument of a row, or nil if it is not wanted.
func (s *Sink) Instrument(symbol []byte) (in *Instrument, err error) {
	if s.last != nil && s.last.symbol == string(symbol) {
		return s.last, nil
	}
	in, known := s.bySymbol[string(symbol)]
	if !known {
		if in, err = s.addInstrument(string(symbol)); err != nil {
			return nil, err
		}
	}
	if s.mixed {
		in = nil
		if s.listed++; s.listed > maxListing || s.Live {
			return nil, s.mixedError()
		}
	}
	s.last = in
	return in, nil
}

// InstrumentAt is Instrument for files that name a venue too, or whatever else
// tells a symbol's books apart. Each book is called SYMBOL@VENUE, and the bare
// symbol stands for the first.
func (s *Sink) InstrumentAt(symbol, venue []byte) (*Instrument, error) {
	first, known := s.venues[string(symbol)]
	isFirst := !known || first == string(venue)
	if !isFirst && !s.shared[string(symbol)] {
		s.shared[string(symbol)] = true
		s.noteSecondVenue(string(symbol), first, string(venue))
	}
	name := symbol
	if !isFirst || len(s.Options.Symbol) > len(symbol) {
		s.name = append(append(append(s.name[:0], symbol...), '@'), venue...)
		if !isFirst || string(s.name) == s.Options.Symbol {
			name = s.name
		}
	}
	in, err := s.Instrument(name)
	if !known && err == nil && len(venue) <= maxSymbol {
		s.venues[string(symbol)] = string(venue)
	}
	return in, err
}

func (s *Sink) noteSecondVenue(symbol, first, second string) {
	names := func() string { return report.Quote(symbol+"@"+first) + " and not " + report.Quote(symbol+"@"+second) }
	switch asked := s.Options.Symbol; {
	case asked == symbol || Alike(asked, symbol):
		s.Note("the symbol has several books, of which the first was taken: choose one with "+report.SymbolOption, names)
	case asked == "":
		s.Note("symbols with a second venue or channel, kept apart as SYMBOL@VENUE", func() string { return report.Quote(symbol + "@" + second) })
	}
}

// FullName returns SYMBOL@VENUE for a bare symbol that is known to have several books.
func (s *Sink) FullName(symbol string) string {
	if s.shared[symbol] {
		return symbol + "@" + s.venues[symbol]
	}
	return symbol
}

// Split returns the symbol and the venue in the name of an instrument.
func (s *Sink) Split(name string) (symbol, venue string) {
	if venue, known := s.venues[name]; known {
		return name, venue
	}
	if at := strings.LastIndexByte(name, '@'); at > 0 {
		if _, known := s.venues[name[:at]]; known {
			return name[:at], name[at+1:]
		}
	}
	return name, ""
}

// SetContract takes the contract that stands behind an instrument's symbol, and
// reports whether that is a roll, which the next snapshot then shows.
func (s *Sink) SetContract(in *Instrument, contract []byte) bool {
	old := in.contract
	if len(contract) == 0 || old == string(contract) {
		return false
	}
	in.contract = string(contract)
	if old != "" {
		in.rolled = true
		s.Note("changes of the instrument behind a symbol, as at a roll, taken as gaps", func() string {
			return "from " + report.List([]string{old}, 1) + " to " + report.List([]string{in.contract}, 1)
		})
	}
	return old != ""
}

// HasSeen reports whether InstrumentAt has been given a symbol at a venue.
func (s *Sink) HasSeen(symbol, venue string) bool {
	_, asSecond := s.bySymbol[symbol+"@"+venue]
	return asSecond || s.venues[symbol] == venue
}

// NeedsSymbols reports whether the rows so far have named their instrument, so
// that a row which does not is corrupt.
func (s *Sink) NeedsSymbols() bool { return len(s.bySymbol) > 0 && s.bySymbol[""] == nil }

// Mixed reports whether there are several instruments, and none was chosen.
func (s *Sink) Mixed() bool { return s.mixed }

// Unnamed returns the one instrument of a file that names none.
func (s *Sink) Unnamed() *Instrument {
	if s.unnamed == nil {
		if s.Options.Symbol != "" && !s.SymbolIsGuess {
			s.Remark("the file names no instrument, so the symbol asked for could not be checked", report.Quote(s.Options.Symbol))
		}
		s.unnamed = s.choose("")
	}
	return s.unnamed
}

// Flush ends a format whose snapshots wait for the next time stamp. Each call
// publishes one waiting instrument, and the last returns io.EOF.
func (s *Sink) Flush(publish func(*Instrument)) error {
	for ; s.flushed < len(s.chosen) && !s.mixed; s.flushed++ {
		if in := s.chosen[s.flushed]; in.Waiting {
			in.Waiting = false
			s.furtherRows-- // This step has no row of its own.
			publish(in)
			return nil
		}
	}
	return io.EOF
}

func (s *Sink) addInstrument(symbol string) (in *Instrument, _ error) {
	if len(symbol) > maxSymbol {
		return nil, s.BadRow("the symbol %s is longer than the limit of %d bytes", report.Quote(symbol), maxSymbol)
	}
	if len(s.bySymbol) == MaxInstruments {
		return nil, s.Fatal("there are more instruments than the limit of %d: split the file", MaxInstruments)
	}
	if s.bySymbol == nil {
		s.bySymbol, s.venues, s.shared = map[string]*Instrument{}, map[string]string{}, map[string]bool{}
		s.byStem = map[string][]string{}
	}
	if !utf8.ValidString(symbol) {
		s.Note("symbols that are not UTF-8, read as Latin-1", func() string { return report.Quote(readable(symbol)) })
	}
	switch o := &s.Options; {
	case o.AllSymbols && strings.Contains(o.Symbol, ","):
		if name := readable(symbol); name == o.Symbol || slices.ContainsFunc(s.listedSymbols(), func(asked string) bool { return asked == name || Alike(asked, name) }) {
			in = s.choose(name)
		}
	case o.Symbol != "":
		if wanted, err := s.matchSymbol(readable(symbol)); err != nil {
			return nil, err
		} else if wanted {
			in = s.choose(readable(symbol))
		}
	case !o.AllSymbols && len(s.chosen) > 0:
		s.mixed = true
	default:
		in = s.choose(readable(symbol))
	}
	stem, _ := splitMarket(symbol)
	s.bySymbol[symbol], s.byStem[stem] = in, append(s.byStem[stem], symbol)
	return in, nil
}

// listedSymbols returns those of a list such as AAPL,MSFT.
func (s *Sink) listedSymbols() []string {
	return generic.Map(strings.Split(s.Options.Symbol, ","), strings.TrimSpace)
}

func (set *instruments) choose(symbol string) *Instrument {
	in := &Instrument{symbol: symbol, Index: len(set.chosen)}
	set.chosen = append(set.chosen, in)
	return in
}

func (s *Sink) symbols() []string {
	symbols := slices.Collect(maps.Keys(s.bySymbol))
	if len(symbols) == 1 && symbols[0] == "" {
		return nil
	}
	for i, symbol := range symbols {
		symbols[i] = readable(s.FullName(symbol))
	}
	slices.Sort(symbols)
	return symbols
}

func (s *Sink) mixedError() error {
	symbols, atLeast, otherwise := s.symbols(), "", ""
	if s.listed > maxListing || s.Live || len(symbols) == MaxInstruments {
		atLeast = "at least "
	}
	if s.SplitBy != "" {
		otherwise = fmt.Sprintf("; if its column %s does not tell books apart, give venue= with %s", report.Quote(s.SplitBy), report.ColumnsOption)
	}
	return fmt.Errorf("it holds %s%d instruments (%s): choose one with %s%s", atLeast, len(symbols), report.List(symbols, 40), report.SymbolOption, otherwise)
}

// readable makes a symbol in a legacy code page into text that can be shown and
// typed, and that no other symbol shares.
func readable(symbol string) string {
	if !utf8.ValidString(symbol) {
		symbol, _ = charmap.ISO8859_1.NewDecoder().String(symbol) // every byte is a letter of Latin-1
	}
	return symbol
}
