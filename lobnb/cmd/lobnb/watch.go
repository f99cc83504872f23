package main

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/watch"
)

var watchFlags = []flagSpec{
	{"horizon", "STEPS", "the wait to which the chances apply, in steps or as a duration such as 1m (default 1)"},
	{"steps", "N", "how many samples share one r (default 2)"},
	{"r0", "RATE", "the impatience rate of the first sample that can be fitted (default 1)"},
}

var watchCommand = command{
	name: "watch", operand: "FILE",
	summary: "follow a live book, and print a row for each sample",
	details: `Follows a file that grows, a folder that gains files, or a pipe, which is named -. It prints a
row for each sample as soon as that is certain, which is at the book's next change. It ends with
a pipe's input, and otherwise waits until you press Ctrl-C.

The columns are time, mid, the impatience rates r_bid and r_ask, the drift of the mid over the
next step, and chance_bid and chance_ask, which are the chances that a tiny order at the best
quote fills within the horizon. Each is empty until there has been enough data for it.

A half-written line waits, and a file that is rotated is followed under its name. If the source
stalls, it says so. docs/reference/live.md shows how to watch an exchange.`,
	examples: []string{"lobnb watch equilibrium --speed 600", "lobnb watch book.csv --step 5s", "lobnb watch fdax --symbol FDAX"},
	flags: slices.Concat([]flagSpec{
		{"speed", "TIMES", "play a recorded file as if it were live, so many times as fast, and end with it"},
	}, watchFlags, []flagSpec{quietFlag}, slices.DeleteFunc(slices.Clone(openFlags), func(f flagSpec) bool { return f.name == "sort" })),
	run: func(in *invocation) error {
		s := watch.Settings{Say: in.note}
		if len(in.also) > 0 {
			return usagef("it follows one FILE; for several, name their folder or a pattern in quotes")
		}
		if text, given := in.values["speed"]; given {
			if s.Speed, _ = strconv.ParseFloat(text, 64); !(s.Speed > 0) {
				return usagef("--speed takes a positive number such as 60, not %q", text)
			}
		}
		own, err := in.options(watchFlags...)
		if err != nil {
			return err
		}
		options, err := in.options(openFlags...)
		if err = cmp.Or(err, in.fetchIfNamed(in.operand)); err != nil {
			return err
		}
		out := tablefile.NewWriter(in.stdout, "")
		if err := watch.Rows(in.ctx, in.operand, s, func(r watch.Row) error { return out.WriteFrame(watchFrame(r)) }, append(options, own...)...); err != nil {
			return err
		}
		return out.WriteFrame(watchFrame()) // which gives the header, if there has been no row
	},
}

func watchFrame(rows ...watch.Row) dataframe.DataFrame {
	type row = watch.Row
	return dataframe.New(
		tablefile.Column("time", rows, func(r row) string { return book.FormatTime(r.Time) }),
		tablefile.Column("mid", rows, func(r row) float64 { return r.Mid() }),
		tablefile.Column("r_bid", rows, func(r row) float64 { return r.R[book.Bid] }),
		tablefile.Column("r_ask", rows, func(r row) float64 { return r.R[book.Ask] }),
		tablefile.Column("drift", rows, func(r row) float64 { return r.Drift }),
		tablefile.Column("chance_bid", rows, func(r row) float64 { return r.Chance[book.Bid] }),
		tablefile.Column("chance_ask", rows, func(r row) float64 { return r.Chance[book.Ask] }))
}
