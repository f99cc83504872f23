package sink

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/clock"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
)

// Collector is the reader's end of a Sink.
type Collector struct{ Sink }

// NewCollector returns an empty collector.
func NewCollector(o Options) *Collector {
	return &Collector{Sink{Options: o, Log: report.Log{Lenient: o.Lenient}}}
}

// BeginFile prepares for the next file of a series, which has a date of its own.
func (c *Collector) BeginFile() {
	c.flushed = 0
	for _, in := range c.chosen {
		in.Night, in.inNewFile = clock.Night{}, true
	}
}

// BeginStep lets go of what the last step of a format delivered.
func (c *Collector) BeginStep() { c.owner, c.events = nil, c.events[:0] }

// Snapshot returns the last snapshot that was emitted.
func (c *Collector) Snapshot() book.Snapshot { return c.snapshot }

// Latest is Snapshot without a copy.
func (c *Collector) Latest() *book.Snapshot { return &c.snapshot }

// Symbol returns the instrument of the snapshot that the last step emitted.
func (c *Collector) Symbol() string { return c.owner.symbol }

// Symbol returns the name of the instrument.
func (in *Instrument) Symbol() string { return in.symbol }

// Start returns the first time that a row has had, or the zero time.
func (c *Collector) Start() time.Time { return c.start }

// Events returns the events of the last step, in order.
func (c *Collector) Events() []Sent { return c.events }

// Symbols lists the instruments seen so far, chosen or not, in sorted order.
func (c *Collector) Symbols() []string { return c.symbols() }

// Timed returns how many rows of the chosen instruments have had their time accepted.
func (c *Collector) Timed() int { return c.timed }

// FurtherRows returns how many good rows the steps have read, beyond one each.
func (c *Collector) FurtherRows() int { return c.furtherRows }

// Finish makes the checks that need the whole file.
func (c *Collector) Finish() error {
	if c.mixed {
		return c.mixedError()
	}
	if symbols := c.symbols(); len(c.chosen) == 0 && len(symbols) > 0 {
		return fmt.Errorf("it has no instrument %s, only %s: choose one with %s", report.Quote(c.Options.Symbol), report.List(symbols, 40), report.SymbolOption)
	}
	for _, asked := range c.listedSymbols() {
		isThere := func(in *Instrument) bool {
			return in.symbol == asked || in.symbol == c.Options.Symbol || Alike(in.symbol, asked)
		}
		if c.Options.AllSymbols && asked != "" && !slices.ContainsFunc(c.chosen, isThere) {
			c.Remark("listed symbols that the file does not have", report.Quote(asked))
		}
	}
	for _, in := range c.chosen {
		if in.backward > 0 && in.forward == 0 || in.backward >= 3 && in.backward > 3*in.forward {
			return errors.New("it is " + newestFirst + ": " + c.sortAdvice())
		}
		if in.mixed.showSeveralBooks() {
			c.Remark("instruments whose quotes hop to and fro, as if several books were mixed: "+
				"if a column tells them apart, name it as venue=NAME with "+report.ColumnsOption, book.FormatTime(in.mixed.first))
		}
		if in.Night.Repeated {
			c.Remark("the clocks go back, so the times that come again were read as the second such hour", "")
		}
	}
	if c.start.IsZero() && c.Noted(report.BeforeSnapshot) {
		return errors.New("it has only changes to a book, and no snapshot to apply them to: use a recording that includes one")
	}
	if c.Options.Sort && !c.Sortable {
		c.Remark(report.SortOption+" does not apply to this format, so the file was read in its own order", "")
	}
	return nil
}
