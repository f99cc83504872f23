// Package eurex reads Deutsche Börse's delayed files of Eurex's futures. Each minute has
// one file of JSON lines for the books of all products, and another for their trades.
//
// An instrument is a product, for which each date's most active expiry stands unless one is named.
package eurex

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"time"

	"github.com/go-lob/lobnb/internal/eurexfile"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

// Format is a minute of the books, with its trades.
var Format = format.Format{Name: "eurex", Text: recognise, Open: open, ReadsTrades: true, Partner: tradesBeside}

const (
	// mostHeld bounds the rows and levels that wait to be put in order. It comes to 320 MB.
	mostHeld = 20_000_000
	// rowCost is the memory of a row without its levels, counted in levels.
	rowCost = 12
	// slack is how far a row's time may lie outside the minute in which it was published.
	slack = time.Minute
)

// recognise goes by the name too, since a minute in which the market is shut has no content.
func recognise(in *input.Input) bool {
	series, _ := eurexfile.ParseName(filepath.Base(in.Name()))
	return series != "" || in.AnyLine(func(line []byte) bool {
		return eurexfile.ISIN(line) != nil && bytes.Contains(line, []byte(`"contractDate"`))
	})
}

// minute reads one file. The rows of depth, of best quotes and of trades are each published in
// their own time, so it holds a minute's rows of the chosen contracts and puts them in order.
type minute struct {
	*input.Input
	series *series
	start  time.Time // or zero if the name does not tell, and the file may be of any length
	zone   *time.Location
	asked  eurexfile.Contract

	unread []*input.Input // the trades if they are wanted, and then the book
	fields fields
	batch  []entry
	held   int       // as mostHeld counts
	until  time.Time // at which the batch of a file of any length ends
	due    []entry   // the part of the batch that is in order and not yet sent
	later  []entry   // the part that belongs with the next batch
	at     place     // of the row that is being read or sent
}

// place is a line of the book or of its trades.
type place struct {
	file *input.Input
	line int
}

type entry struct {
	row
	place
	of     *product
	expiry string
}

// product is the state of an instrument.
type product struct {
	*sink.Instrument
	isin         string
	date, expiry string // the expiry that stands for it on that date
	breaks       int    // of the series, when it last had a row
	sides        [2]side
}

func open(in *input.Input) (format.Stepper, error) {
	m := &minute{Input: in, series: seriesOf(in), zone: cmp.Or(in.Sink.Options.Location, eurexfile.Zone()), at: place{file: in}}
	in.Sink.Place = m.place
	kind, start := eurexfile.ParseName(filepath.Base(in.Name()))
	if first, _ := in.Lines().Head().Next(); kind == eurexfile.Trades || kind == "" && bytes.Contains(first, []byte(`"tradingDateAndTime"`)) {
		return nil, errors.New("it holds Eurex's trades, not an order book: name the folder that also has the files " + eurexfile.Books)
	}
	m.asked, _ = eurexfile.ParseContract(in.Sink.Options.Symbol) // any other symbol gets the list of those in the file
	if m.start = start; in.Series == nil {
		in.File = m.series.add(in.File, start)
	}
	if !start.IsZero() {
		m.series.reach(start, in.Sink)
	}
	m.unread, in.Sink.Detail = []*input.Input{in}, book.WithSnapshots
	switch {
	case in.Trades != nil:
		in.Sink.Detail = book.WithTrades
		if in.Sink.Options.Events {
			return m, m.openTrades()
		}
	case m.series.hasTrades && len(in.Magic) > 0:
		in.Sink.Doubt("minutes whose file of trades is missing", nil)
	}
	return m, nil
}

func (m *minute) openTrades() error {
	trades, err := m.Trades.Open(m.Sink)
	if err == nil {
		if m.CloseWith(trades); trades.Content.Archive != nil {
			err = errors.New("it is a zip of several files: unpack it first")
		}
	}
	if err != nil {
		return fmt.Errorf("its trades, %s: %w", filepath.Base(m.Trades.Path), err)
	}
	m.unread = slices.Insert(m.unread, 0, trades)
	return nil
}

func (m *minute) place() string {
	if m.at.file != m.Input {
		return fmt.Sprintf("line %d of its trades, %s", m.at.line, filepath.Base(m.at.file.Path))
	}
	return fmt.Sprintf("line %d", max(m.at.line, 1))
}

func (m *minute) Step() error {
	for len(m.due) == 0 {
		if len(m.unread) == 0 {
			if m.series.hasTrades {
				m.Sink.Detail = book.WithTrades // which the report gives, even if the last minute lacked them
			}
			return io.EOF
		}
		if err := m.fill(); err != nil {
			return err
		}
		m.order()
	}
	return m.send()
}

// fill reads to the end of a batch. After an error in a row it can be called again.
func (m *minute) fill() error {
	m.batch, m.later = append(m.batch, m.later...), nil
	for len(m.unread) > 0 {
		if file := m.unread[0]; m.at.file != file {
			m.at = place{file: file}
		}
		line, err := m.at.file.NextLine()
		if err == io.EOF {
			m.unread = m.unread[1:]
			continue
		} else if err != nil {
			return err
		}
		m.at.line = m.at.file.Lines().Number()
		before := len(m.batch)
		if err := m.take(line); err != nil {
			return err
		}
		if m.held > mostHeld {
			return m.Sink.Fatal("a minute has more rows than can be put in order: choose one product, or collect only that")
		}
		if len(m.batch) > before && m.start.IsZero() && m.at.file == m.Input {
			if t := m.batch[before].time; m.until.IsZero() {
				m.until = t.Truncate(time.Minute).Add(time.Minute)
			} else if !t.Before(m.until) {
				return nil
			}
		}
	}
	return nil
}

// take adds a line to the batch, if it is of a contract that may be wanted.
func (m *minute) take(line []byte) error {
	isin := eurexfile.ISIN(line)
	if isin == nil {
		return m.notUnderstood(line, eurexfile.NoISIN)
	}
	isAsked := string(isin) == m.asked.ISIN
	if !isAsked {
		if in, err := m.Sink.Instrument(eurexfile.Product(isin)); in == nil {
			return err
		}
	}
	f := &m.fields
	switch isJSON := f.parse(line); {
	case !isJSON:
		return m.notUnderstood(line, "it is corrupt, or a field has changed its shape")
	case !f.isOutright():
		m.Sink.Note("rows of spreads and options, passed over", nil)
		return nil
	case !isDate(f.expiry):
		return m.notUnderstood(line, `it has no date in "contractDate"`)
	}
	p, err := m.productOf(isin, isAsked)
	if p == nil {
		return err
	}
	r, passedOver := f.read()
	if !m.start.IsZero() && r.time.Sub(m.start) > time.Minute+slack {
		f.fail("its time is later than the minute in the file's name")
	}
	switch {
	case f.fault != "":
		return m.notUnderstood(line, f.fault)
	case passedOver != "":
		m.Sink.Note(passedOver, nil)
		return nil
	}
	e := entry{row: r, place: m.at, of: p, expiry: p.expiry}
	if e.expiry != string(f.expiry) {
		e.expiry = string(f.expiry)
	}
	for i := range e.sides {
		e.sides[i].depth = slices.Clone(e.sides[i].depth)
	}
	m.batch, m.held = append(m.batch, e), m.held+e.cost()
	return nil
}

func (e *entry) cost() int {
	return rowCost + len(e.sides[book.Bid].depth) + len(e.sides[book.Ask].depth)
}

func isDate(text []byte) bool {
	return len(text) == len(time.DateOnly) && text[4] == '-' && text[7] == '-'
}

func (m *minute) notUnderstood(line []byte, why string) error {
	return m.Sink.BadRow("%s", eurexfile.NotUnderstood(line, why))
}

// productOf returns the instrument of the row that has just been parsed, or nil if its expiry is known not to be wanted.
func (m *minute) productOf(isin []byte, isAsked bool) (*product, error) {
	name, expiry := eurexfile.Product(isin), m.fields.expiry
	if isAsked && m.asked.Expiry != "" && m.asked.Expiry != string(expiry) {
		name = slices.Concat(name, []byte("@"), expiry) // so that an error can list it
	} else if isAsked {
		name = []byte(m.Sink.Options.Symbol)
	}
	in, err := m.Sink.Instrument(name)
	if in == nil {
		return nil, err
	}
	p := sink.State[product](in)
	if p.Instrument == nil {
		*p = product{Instrument: in, isin: string(isin), expiry: m.asked.Expiry}
	}
	return p, nil
}

// order puts the batch in order of time, and keeps only the chosen expiries. Of a trade and
// a quote at one instant the trade comes first, as the cause of the other.
func (m *minute) order() {
	rank := func(e *entry) int {
		if e.isTrade {
			return -1
		}
		return e.of.Index
	}
	slices.SortStableFunc(m.batch, func(a, b entry) int { return cmp.Or(a.time.Compare(b.time), cmp.Compare(rank(&a), rank(&b))) })
	if len(m.unread) > 0 {
		n, _ := slices.BinarySearchFunc(m.batch, m.until, func(e entry, t time.Time) int { return e.time.Compare(t) })
		m.batch, m.later, m.until = m.batch[:n], m.batch[n:], time.Time{}
	}
	for i := range m.batch {
		m.held -= m.batch[i].cost()
	}
	if len(m.batch) > 0 && m.asked.Expiry == "" {
		if s, date := m.series, eurexfile.Date(cmp.Or(m.start, m.batch[0].time)); date != s.date {
			s.date, s.activity = date, nil
		}
		m.at = m.batch[0].place
		m.chooseExpiries()
	}
	m.due, m.batch = slices.DeleteFunc(m.batch, func(e entry) bool { return e.expiry != e.of.expiry }), nil
}

// send passes on a trade, or all the changes to one book at one instant.
func (m *minute) send() error {
	e := &m.due[0]
	p, t := e.of, e.time
	m.at, m.due = e.place, m.due[1:]
	if p.breaks != m.series.breaks {
		p.breaks, p.sides = m.series.breaks, [2]side{}
		p.Interrupt()
	}
	if !m.start.IsZero() {
		// The names put the files in order, so an earlier time is that of a row which was published late.
		isStale := m.start.Sub(t) > slack
		if isStale && e.isTrade {
			m.Sink.Note("trades reported more than a minute late, passed over", nil)
			return nil
		} else if isStale {
			t = m.start
		}
		if t.Before(p.Latest()) {
			t = p.Latest()
		}
		if !t.Equal(e.time) {
			m.Sink.Note("rows published after later ones, held at the latest time so far", func() string { return book.FormatTime(e.time.In(m.zone)) })
		}
	}
	if e.isTrade {
		m.Sink.Send(p.Instrument, book.Event{Time: t.In(m.zone), Action: book.Trade, NoSide: true, Price: e.trade.Price, Size: e.trade.Size})
		return nil
	}
	t, _, err := m.Sink.Advance(p.Instrument, t.In(m.zone))
	if err != nil {
		return err
	}
	for p.apply(e); len(m.due) > 0 && m.due[0].of == p && m.due[0].time.Equal(e.time); m.due = m.due[1:] {
		p.apply(&m.due[0])
		m.Sink.CountRows(1)
	}
	bids, asks := p.sides[book.Bid].levels, p.sides[book.Ask].levels
	m.Sink.EmitInOrder(p.Instrument, t, bids[:m.Sink.Keep(len(bids))], asks[:m.Sink.Keep(len(asks))])
	return nil
}

func (p *product) apply(e *entry) {
	for i := range p.sides {
		p.sides[i].apply(&e.sides[i], book.Side(i))
	}
}
