package feed

import (
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/memory"
)

// tradeFile reads the trades that lie beside a book, in files of their own.
type tradeFile struct {
	Reader
	// early holds each instrument's trades that were read before their turn. They pile
	// up only if all instruments are read, and the two files list them in different orders.
	early   map[string]*[]book.Event
	owners  map[string]string // the book's name for each of those
	held    int
	drained int // how many of the book's instruments have had all their trades
}

var endOfTime = time.Date(9999, time.December, 31, 0, 0, 0, 0, time.UTC)

func (r *Reader) hasTradesBeside() bool { return len(r.trades) > 0 && !r.readsTrades }

func (t *tradeFile) failure() error {
	if t == nil {
		return nil
	}
	return t.Err()
}

// tradeBy returns an instrument's next trade, or nil if it has no more up to a time.
func (r *Reader) tradeBy(in *instrumentFlow, until time.Time) *book.Event {
	if r.beside == nil {
		r.openBeside(in.symbol, until)
	}
	t := r.beside
	if in.trades == nil {
		r.readTrade() // which shows how the file names its instruments
		in.trades = r.queueOf(r.tradeKey(r, in.symbol))
	}
	for len(*in.trades) == 0 && r.readTrade() {
	}
	early := *in.trades
	if len(early) == 0 || early[0].Time.After(until) {
		return nil
	}
	t.held--
	if *in.trades = early[1:]; len(early) == 1 {
		*in.trades = early[:0]
	}
	return &early[0]
}

// openBeside waits for the first quote, since trades take the book's instrument, zone and date if they state none.
func (r *Reader) openBeside(name string, first time.Time) {
	o := r.out.Options
	symbol, venue := r.out.Split(name)
	o.Format, o.Trades, o.Location, o.BookFirst = "", "", first.Location(), r.tradesAreOrders
	if !o.AllSymbols || symbol == "" {
		o.Symbol, o.AllSymbols = symbol, false
	}
	t := &tradeFile{Reader: Reader{name: r.trades[0].Path, out: sink.NewCollector(o), onlyTrades: !r.tradesAreOrders}, early: map[string]*[]book.Event{}, owners: map[string]string{}}
	if r.zip != nil && r.out.Options.Trades == "" {
		t.name = r.name + ": " + t.name // a member's own path does not name its zip
	}
	t.out.TimeColumn, t.out.SymbolIsGuess, t.out.LikelyVenue = r.out.TimeColumn, true, venue
	for _, file := range r.trades {
		t.later = append(t.later, file.Near(first.Format(time.DateOnly)))
	}
	if r.beside = t; r.arrivals != nil {
		r.arrivals.followTrades(&t.Reader, r.out.Options.Trades)
	}
	if err := t.nextFile(); err != nil {
		t.err = t.named(err)
	}
}

// readTrade puts one more trade in its instrument's queue, and reports whether there was one.
func (r *Reader) readTrade() bool {
	const earlyInGiB = 1_000_000
	t := r.beside
	e := t.nextSent()
	for e != nil && e.Action != book.Trade {
		e = t.nextSent()
	}
	if e == nil {
		return false
	}
	t.symbol, e.Detail, e.Time = e.Of.Symbol(), book.WithTrades, e.Time.Add(r.corrections.Shift)
	queue := t.queue(r.tradeKey(&t.Reader, t.symbol))
	*queue, t.held = append(*queue, e.Event), t.held+1
	if err := memory.Check(t.held, memory.Most(earlyInGiB), "trades that wait for their book", "choose one instrument with "+report.SymbolOption); err != nil {
		t.err = fmt.Errorf("%s: %w", t.name, err)
	}
	return true
}

// queueOf reads on until an instrument has had a trade, under its own name or one that is alike.
func (r *Reader) queueOf(key string) *[]book.Event {
	t, name := r.beside, key
	for known := -1; t.early[name] == nil && (known < 0 || r.readTrade()); known = len(t.early) {
		if len(t.early) > known {
			name = t.out.Spelling(key)
		}
	}
	if other, taken := t.owners[name]; taken && other != key && t.Err() == nil {
		t.err = fmt.Errorf("%s: the trades of %s could be those of %s or %s: write the symbols alike in both files", t.name, name, other, key)
	}
	t.owners[name] = key
	return t.queue(name)
}

func (t *tradeFile) queue(key string) *[]book.Event {
	if t.early[key] == nil {
		t.early[key] = new([]book.Event)
	}
	return t.early[key]
}

// tradeKey returns a name that an instrument has in common in the book and in its trades.
func (r *Reader) tradeKey(file *Reader, name string) string {
	t := r.beside
	if !t.out.Options.AllSymbols || t.symbol == "" {
		return ""
	}
	symbol, venue := file.out.Split(name)
	_, bookVenue := r.out.Split(r.flow.instruments[0].symbol)
	if _, tradeVenue := t.out.Split(t.symbol); bookVenue != "" && tradeVenue != "" {
		return symbol + "@" + venue
	}
	return name
}
