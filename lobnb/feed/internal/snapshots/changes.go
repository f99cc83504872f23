package snapshots

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/replay"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/table"
)

// changes reads lists of levels beside a column that says whether they are the whole book or
// changes to it, as OKX and Kraken send them, or one list of changes to both sides, as Coinbase does.
type changes struct {
	*rows
	lists              *lists       // nil if there is only the one list
	kinds              *table.Kinds // nil if every row is a change
	both               int          // the column of that list
	parser             scan.List
	sides              [2][]book.Level
	waits              bool // changes count only after a snapshot
	replay             *replay.Replay
	sequence, previous int // the columns that number this message and the one before
}

// replayed is an instrument's book, and the number of its last message.
type replayed struct {
	book.Ladder
	sequence []byte
	begun    bool
}

// changesColumn returns the column that lists levels with their sides, or table.NoColumn, and the sizes in its sample.
func changesColumn(t *table.Table) (column int, sizes []float64) {
	parser := scan.List{At: [2]int{0, 1}}
	if column = header.Changes(t.Names); column != table.NoColumn {
		for _, cell := range t.SampleColumn(column) {
			if parser.Parse(cell) && len(parser.Sides) > 0 {
				sizes = append(sizes, parser.Sizes...)
			}
		}
	}
	if len(sizes) == 0 {
		return table.NoColumn, nil
	}
	return column, sizes
}

func openChanges(r *rows, l *lists, kinds *table.Kinds) *changes {
	c := &changes{rows: r, lists: l, kinds: kinds, replay: replay.New(r.Sink, "levels"), sequence: r.Find("seqid"), previous: r.Find("prevseqid")}
	both, sizes := changesColumn(r.Table)
	r.LearnDust(sizes)
	c.both, c.parser.At = both, [2]int{0, 1}
	if c.waits = kinds.Has(table.Snapshot); !c.waits {
		r.Sink.Remark(report.NoSnapshot, "")
	}
	return c
}

func (c *changes) Step() error {
	in, err := c.symbols.Next()
	if in == nil {
		return err
	}
	kind, err := c.kinds.Read()
	if err != nil {
		return err
	}
	if kind >= table.Trade {
		c.Sink.Note(report.OtherMessages, nil)
		return nil
	}
	if err := c.readLevels(); err != nil {
		return err
	}
	b := sink.State[replayed](in)
	if b.begun = b.begun || kind == table.Snapshot; c.waits && !b.begun {
		c.Sink.Note(report.BeforeSnapshot, nil)
		return nil
	}
	// A snapshot that has no time shows with the next change.
	isTimed := kind != table.Snapshot || !scan.Missing(c.Cell(c.times.Column))
	var t time.Time
	if isTimed {
		if t, err = c.times.Advance(in); err != nil {
			return err
		}
	}
	c.checkSequence(b, kind)
	for side, levels := range c.sides {
		if kind == table.Snapshot {
			b.Clear(book.Side(side))
		}
		for _, level := range levels {
			if kind == table.Delete {
				level.Size = 0
			}
			b.Set(book.Side(side), level.Price, level.Size)
		}
	}
	if err := c.replay.Changed(in, b); err != nil || !isTimed {
		return err
	}
	c.replay.Publish(in, b, t)
	return nil
}

func (c *changes) readLevels() (err error) {
	for side := range c.sides {
		var prices, sizes []float64
		if c.sides[side] = c.sides[side][:0]; c.lists != nil {
			prices, sizes, err = c.lists.readSide(side)
		}
		for k := 0; k < len(prices) && err == nil; k++ {
			err = c.add(side, prices[k], sizes[k], c.lists.sizes[side])
		}
		if err != nil {
			return err
		}
	}
	if c.both == table.NoColumn {
		return nil
	}
	list := &c.parser
	if !list.Parse(c.Cell(c.both)) || len(list.Sides) != len(list.Numbers) || len(list.Sizes) != len(list.Numbers) {
		return c.BadCell(c.both, "is not a whole list of changes, each with a side, a price and a size")
	}
	for k := 0; k < len(list.Sides) && err == nil; k++ {
		err = c.add(list.Sides[k], list.Numbers[k], list.Sizes[k], c.both)
	}
	return err
}

// add keeps a size of 0, which deletes, and leaves out the padding.
func (c *changes) add(side int, price, size float64, column int) error {
	if price == 0 || !(math.Abs(price) < input.NoPrice) {
		return nil
	}
	if size = c.Sweep(size); !(size >= 0 && size < input.NoPrice) {
		return c.BadCell(column, "has a size that is negative or missing")
	}
	c.sides[side] = append(c.sides[side], book.Level{Price: price, Size: size})
	return nil
}

func (c *changes) checkSequence(b *replayed, kind table.Kind) {
	if c.sequence == table.NoColumn || c.previous == table.NoColumn {
		return
	}
	if kind != table.Snapshot && !bytes.Equal(c.Cell(c.previous), b.sequence) {
		c.Sink.Note(report.UpdateGaps, func() string {
			return fmt.Sprintf("%s after %s", report.Quote(string(c.Cell(c.previous))), report.Quote(string(b.sequence)))
		})
	}
	b.sequence = append(b.sequence[:0], c.Cell(c.sequence)...)
}

func isDelete(price, size float64) bool {
	return size == 0 && price != 0 && math.Abs(price) < input.NoPrice
}

// refuseChanges returns an error if the first rows are changes, with no whole book
// marked among them. They are if they often delete a price, or if they are called
// so and differ in length: Binance calls its whole books of 20 levels updates too.
func (l *lists) refuseChanges() error {
	sample := l.t.Sample()
	deletes, named := 0, false
	var lengths []int
	for _, row := range sample {
		hasDelete := false
		for side := range l.sides {
			prices, sizes, _ := l.parse(side, row[l.prices[side]], row[l.sizes[side]])
			for k := range min(len(prices), len(sizes)) {
				hasDelete = hasDelete || isDelete(prices[k], sizes[k])
			}
			lengths = append(lengths, len(prices))
		}
		if hasDelete {
			deletes++
		}
		named = named || slices.ContainsFunc(row, namesChanges)
	}
	named = named || l.t.FindKinds().Has(table.Change) || l.t.Find("pu", "prevseqid", "firstupdateid", "prevchangeid") != table.NoColumn
	if 20*deletes > len(sample) || named && len(lengths) > 0 && (slices.Min(lengths) < slices.Max(lengths) || lengths[0] < 5) {
		return errors.New("its rows are changes to a book, and none of the first is marked as a snapshot to apply them to: " +
			"use a file that opens with one, or a file of whole books")
	}
	return nil
}

func namesChanges(cell []byte) bool {
	if len(cell) > 64 {
		return false
	}
	cell = bytes.ToLower(cell)
	return slices.ContainsFunc([]string{"update", "delta"}, func(word string) bool { return bytes.HasSuffix(cell, []byte(word)) }) ||
		bytes.HasPrefix(cell, []byte("diff")) || bytes.HasPrefix(cell, []byte("incremental"))
}
