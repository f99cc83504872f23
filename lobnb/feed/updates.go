package feed

import (
	"fmt"
	"io"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/header"
	"github.com/go-lob/lobnb/lobnb/internal/scan"
	"github.com/go-lob/lobnb/lobnb/internal/stamp"
)

// updatesFormat is the paper's feed: time;level;bid;ask;bid size;ask size. A row
// replaces one level on both sides, and a time stamp makes one snapshot.
var updatesFormat = format{
	name: "updates",
	header: func(names []string, o *Options) bool {
		if name, given := o.Columns["level"]; given && name == "" || !given && header.Level(names) == noColumn {
			return false
		}
		columns, _ := header.Levels(names, o.Columns)
		return len(columns[header.BidPrice]) == 1 && len(columns[header.AskPrice]) == 1
	},
	bareRow: func(cells []string) bool {
		if len(cells) != 6 {
			return false
		}
		v, err := stamp.Parse([]byte(cells[0]), stamp.DayFirst)
		level, ok := scan.Uint([]byte(cells[1]))
		return (err == nil && v.Timed || stamp.YearLast([]byte(cells[0]))) && ok && level < 100
	},
	openTable: openUpdates,
}

type updateTable struct {
	*table
	symbols     symbols
	times       *times
	levelColumn int
	columns     [4]int // by header.LevelRoles
	quick       quickUpdates
	out         [2][]book.Level
	liveLevels  int
}

// update is one row.
type update struct {
	level    int
	bid, ask book.Level
}

func openUpdates(_ *Reader, t *table) (_ source, err error) {
	u := &updateTable{table: t, levelColumn: 1, columns: [4]int{2, 3, 4, 5}}
	if t.names == nil {
		u.times, err = t.timesIn(0, time.UTC)
	} else {
		err = u.findColumns()
	}
	if err != nil {
		return nil, err
	}
	t.learnNumbers(u.columns[:]...)
	if u.symbols, err = t.symbols(header.Symbol(t.names)); err != nil {
		return nil, err
	}
	u.quick.possible = t.text != nil && t.text.Separator != ' ' && t.width == 6 && u.symbols.only != nil &&
		u.times.column == 0 && u.levelColumn == 1 && u.columns == [4]int{2, 3, 4, 5}
	return u, nil
}

func (u *updateTable) findColumns() error {
	columns, err := u.levelColumns()
	if err != nil {
		return err
	}
	for role := range columns {
		u.columns[role] = columns[role][0]
	}
	if u.levelColumn, err = u.column("level", header.Level(u.names)); err != nil {
		return err
	}
	u.times, err = u.guessTimes()
	return err
}

func (u *updateTable) step() error {
	if u.quick.possible && len(u.ahead.rows) == 0 {
		if err := u.quickRows(); err != nil || u.r.ready {
			return err
		}
	}
	if err := u.next(); err == io.EOF {
		return u.r.flush(func(in *instrument) { u.publish(in, in.latest) })
	} else if err != nil {
		return err
	}
	in, err := u.symbols.instrument()
	if in == nil {
		return err
	}
	row, err := u.parse()
	if err != nil {
		return err
	}
	t, err := u.times.read(in)
	if err == nil {
		err = u.moveTo(in, t)
	}
	if err == nil {
		err = u.apply(in, row)
	}
	return err
}

func (u *updateTable) parse() (row update, err error) {
	level, err := u.float(u.levelColumn)
	if err != nil {
		return row, err
	}
	if row.level = int(level); level < 0 || level >= MaxDepth || float64(row.level) != level {
		return row, u.badCell(u.levelColumn, fmt.Sprintf("is not a level from 0 to the limit of %d", MaxDepth-1))
	}
	if row.bid, err = u.level(u.columns[header.BidPrice], u.columns[header.BidSize]); err != nil {
		return row, err
	}
	if row.ask, err = u.level(u.columns[header.AskPrice], u.columns[header.AskSize]); err != nil {
		return row, err
	}
	for _, l := range []*book.Level{&row.bid, &row.ask} {
		if l.Price == 0 && !l.Empty() {
			*l = book.Level{}
			u.r.note(zeroPrices, nil)
		}
	}
	return row, nil
}
