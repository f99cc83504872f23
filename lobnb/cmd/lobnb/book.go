package main

import (
	"cmp"
	"errors"
	"io"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/micro"
	"github.com/go-lob/lobnb/lobnb/stream"
)

var snapshotsCommand = command{
	name: "snapshots", operand: "FILE",
	summary: "print the rebuilt book at each time stamp",
	details: `Rebuilds the book and prints a row for each time stamp, even if the book is crossed or has
an empty side then. The columns are time, and then bid_price_k, ask_price_k, bid_size_k and
ask_size_k for each level k, where 0 is the best. An empty level has empty cells.

The flags for sampling are accepted, but change nothing here.`,
	examples: []string{"lobnb snapshots 20100820.csv", "lobnb snapshots --levels 3 book.csv.gz -o top3.parquet"},
	flags:    withOpenFlags(),
	run: func(in *invocation) error {
		options, err := in.inputOptions()
		if err != nil {
			return err
		}
		path, err := in.destination()
		if err != nil {
			return err
		}
		// The notes are known only at the end, and JSON must have them before it is closed.
		noted := func(report feed.Report, err error) error {
			for i := 0; err == nil && i < len(report.Notes); i++ {
				in.note(report.Notes[i].String())
			}
			return err
		}
		switch {
		case in.wantsJSON():
			return in.writeTable(func(out *tablefile.Writer) error {
				return noted(lobnb.WriteSnapshots(out, in.operand, options...))
			})
		case tablefile.IsParquet(path):
			return noted(lobnb.SaveSnapshots(path, in.operand, options...))
		}
		return in.write(func(w io.Writer) error { return noted(lobnb.WriteSnapshots(w, in.operand, options...)) })
	},
}

var samplesCommand = command{
	name: "samples", operand: "FILE",
	summary: "print the book every 30 s, with statistics of recent returns",
	details: `Looks at the book once every step, which is 30 s by default, and prints a row for each
such sample. The first columns are time, the best bid and ask, and the mid between them.
d_bid and d_ask are how far the price must move to reach a typical order of each side.

mean, sd, rv and bv are the mean, standard deviation, realised variance and bipower variation
of the mid's recent log returns. They are per step, and are empty until there are enough
returns to fill the window.

Last come the spread, the sizes bid_size and ask_size at the best quotes, their imbalance from
−1 to 1, and the volume traded since the previous sample. The volume is empty after a gap, and
if the data has no trades.`,
	examples: []string{"lobnb samples synthetic", "lobnb samples book.csv.gz --step 10s --hours 09:30-11:30,13:00-14:57"},
	flags:    withOpenFlags(keepFlag),
	run:      func(in *invocation) error { return in.writeTable(in.writeSamples) },
}

func (in *invocation) writeSamples(out *tablefile.Writer) error {
	rows := tablefile.Rows[analysis.TradedSample]{Writer: out}
	// The type of a kept column is known only at its end, and the book's drift joins the samples then.
	holds := in.given("keep") || in.given("book-drift")
	var sampled *analysis.Sampled
	day, err := in.read(func(d *analysis.Sampled) (plan source.Plan, _ error) {
		if sampled = d; holds {
			return plan, nil
		}
		plan.Handlers = func(pass *source.Pass) []stream.Handler {
			rows.Frame = d.Framer(pass)
			return []stream.Handler{source.WithTrades(func(s book.Sample, t source.Traded) error {
				return rows.Add(analysis.TradedSample{Sample: s, Traded: t})
			})}
		}
		return advice.InStretches(d, plan, stretch), nil
	})
	if err = cmp.Or(err, in.checkTrades(sampled)); err != nil {
		return err
	}
	if in.tell(day.Report()); holds || !rows.Started() {
		return out.WriteFrame(day.Frame())
	}
	return rows.Flush()
}

// checkTrades makes a fault in the trades an error if they were asked for by name. Otherwise it is a warning.
func (in *invocation) checkTrades(d *analysis.Sampled) error {
	if d == nil || d.TradesFault == "" || !in.given("trades") {
		return nil
	}
	return errors.New(d.TradesFault)
}

var tradesCommand = command{
	name: "trades", operand: "FILE",
	summary: "print every trade",
	details: `Prints a row for each trade, from a book that has trades or from a file of trades alone. The
columns are time, price, size, side, kind, bid and ask. side is buy if a buyer started the trade,
sell if a seller did, and empty if the data does not say.

kind is "trade" for an ordinary trade, and "hidden" for one that took nothing from the visible
book. It is "volume" if the row is the total of all that traded between two snapshots.

bid and ask are the quotes that stood before the aggressive order began, so all the trades of one
sweep share them. They are empty in an auction, and if the last quote is older than --max-pause.
The other flags for sampling are accepted, but change nothing here.`,
	examples: []string{"lobnb trades equilibrium", "lobnb trades book.csv.gz --trades trades.csv -o trades.parquet"},
	flags:    withOpenFlags(),
	run: func(in *invocation) error {
		options, err := in.inputOptions()
		if err != nil {
			return err
		}
		src, settings, err := analysis.Locate("trades", 0, in.operand, unwrap(options))
		if err != nil {
			return err
		}
		return in.writeTable(func(out *tablefile.Writer) error {
			rows := tablefile.Rows[micro.Trade]{Writer: out, Frame: analysis.TradeFrame}
			report, err := analysis.EachTrade(in.ctx, src, settings, func(t *micro.Trade) error { return rows.Add(*t) })
			if err != nil {
				return err
			}
			in.warnings = advice.OnTrades(report)
			return rows.Flush()
		})
	},
}
