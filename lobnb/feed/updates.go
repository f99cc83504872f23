package feed

import (
	"io"
	"slices"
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
	bareRow: func(cells []string, o *Options) bool {
		if len(cells) != 6 {
			return false
		}
		v, err := stamp.Parse([]byte(cells[0]), stamp.DayFirst)
		level, ok := scan.Float([]byte(cells[1]))
		isTime := err == nil && v.Timed || o.Format != "" && isNumber([]byte(cells[0]))
		return isTime && ok && level >= 0 && level < 100 && level == float64(int(level))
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
	memo        *memo
	out         []book.Level
	liveLevels  int
	firstLevel  float64
}

// update is one row.
type update struct {
	level    int
	bid, ask book.Level
}

func openUpdates(_ *Reader, t *table) (_ source, err error) {
	u := &updateTable{table: t, memo: newMemo(), levelColumn: 1, columns: [4]int{2, 3, 4, 5}}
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
	u.learnFirstLevel()
	u.quick.possible = u.firstLevel == 0 && t.text != nil && t.text.Separator != ' ' && t.width == 6 && u.symbols.only != nil &&
		u.times.column == 0 && u.levelColumn == 1 && u.columns == [4]int{2, 3, 4, 5}
	return u, nil
}

// learnFirstLevel allows for files that call the best level 1. The best level
// changes most often, so a long stretch without a 0 shows that there is none.
func (u *updateTable) learnFirstLevel() {
	const enough = 30
	cells := u.sampleColumn(u.levelColumn)
	has := func(level float64) bool {
		return slices.ContainsFunc(cells, func(cell []byte) bool { v, err := u.numbers.Parse(cell); return err == nil && v == level })
	}
	if !has(0) && has(1) && len(cells) >= enough {
		u.firstLevel = 1
		u.r.remark("no level 0 was seen, so level 1 is taken as the best", "")
	}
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
		return u.r.flush(func(in *instrument) { u.publish(in, stateOf[numberedBook](in), in.latest) })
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
