package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/micro"
	"github.com/go-lob/lobnb/lobnb/stream"
)

var realisedHorizonFlag = flagSpec{"horizon", "STEPS", "how long after a trade the mid is read for its realised spread, in steps or as a duration such as 5s (default 1m)"}

var measuresCommand = command{
	name: "measures", operand: "FILE",
	summary: "print order-flow imbalance and the microprice, or describe the day",
	details: `Prints a row for each sample, with the columns time, mid, ofi, signed_volume and microprice.
ofi is the order-flow imbalance: the size that came to the best bid or left the best ask, less the
opposite. signed_volume is the size bought less the size sold. Both sum what happened since the
sample before, and are empty after a gap. microprice is the mid plus its expected later moves. It
is learnt from earlier data only, so it is empty at first.

--summary describes the whole day instead: price impact, spreads, the signs of trades, what the
best queues say of the next move, depth, volatility and the lives of orders. A measure that the data
cannot give has a note on what it needs. --table gives one of those in detail. docs/method/measures.md
has the definitions.`,
	examples: []string{"lobnb measures equilibrium --summary", "lobnb measures book.csv.gz --trades trades.csv --step 10s --table impact"},
	flags: withOpenFlags(
		flagSpec{"summary", "", "print the measures of the whole day, instead of each sample"},
		flagSpec{"table", strings.Join(analysis.Topics(), "|"), "print the table of one topic, instead of each sample"},
		flagSpec{"period", "DURATION", "the length of the periods in the tables impact and spreads (default 30m)"},
		realisedHorizonFlag,
	),
	run: func(in *invocation) error {
		switch {
		case in.given("summary") && in.given("table"):
			return usagef("--summary and --table do not go together")
		case in.given("period") && in.values["table"] != "impact" && in.values["table"] != "spreads":
			return usagef("--period needs --table impact or --table spreads")
		case in.given("summary") || in.given("table"):
			return in.describeDay()
		case in.given("horizon"):
			return usagef("--horizon needs --summary or --table")
		}
		return in.writeTable(in.writeMeasures)
	},
}

// writeMeasures writes the row of each sample as soon as it is certain.
func (in *invocation) writeMeasures(out *tablefile.Writer) error {
	rows := tablefile.Rows[micro.Row]{Writer: out, Frame: analysis.MeasureFrame, Fractional: []string{"microprice"}}
	var sampled *analysis.Sampled
	var tally analysis.RowTally
	_, err := in.readFlow(func(d *analysis.Sampled) (source.Plan, error) {
		sampled = d
		return advice.InStretches(d, source.Plan{Handlers: func(pass *source.Pass) []stream.Handler {
			noSizes := true // as far as the data has shown
			return []stream.Handler{micro.Rows(func(row micro.Row) error {
				noSizes = noSizes && pass.NoSizes()
				tally.Add(row)
				return rows.Add(analysis.SizedRow(row, noSizes))
			})}
		}}, stretch), nil
	})
	if err != nil {
		return err
	}
	if err := cmp.Or(in.checkTrades(sampled), sampled.CheckSampled()); err != nil {
		return err
	}
	in.warnings = advice.OnMeasures(sampled, tally, analysis.FlowNotes(sampled.Feed))
	if sampled.TradesFault != "" {
		in.warnings = append(in.warnings, "signed_volume cannot be trusted: "+sampled.TradesFault)
	} else if sampled.Feed.Detail == book.WithSnapshots {
		in.note("the data has neither trades nor volume, so signed_volume is empty")
	}
	return rows.Flush()
}

// describeDay writes the summary of the measures, or the table of one topic.
func (in *invocation) describeDay() error {
	if err := analysis.CheckTopic(in.values["table"]); in.given("table") && err != nil {
		return usageError{err}
	}
	var m analysis.Described
	var take func() micro.Summary
	_, err := in.readFlow(func(d *analysis.Sampled) (_ source.Plan, err error) {
		m.Day = d
		m.Settings, err = in.measureSettings(d)
		var handler stream.Handler
		handler, take = micro.Summarize(m.Settings, func(row micro.Row) error {
			m.Tally.Add(row)
			return nil
		})
		handlers := func(*source.Pass) []stream.Handler { return []stream.Handler{handler} }
		return advice.InStretches(d, source.Plan{View: source.OrderFlow, Handlers: handlers}, stretch), err
	})
	if err != nil {
		return err
	}
	if err := cmp.Or(tradesFault(m.Day), m.Day.CheckSampled()); err != nil {
		return err
	}
	m.Finish(take(), analysis.FlowNotes(m.Day.Feed))
	frame := m.SummaryFrame()
	if in.given("table") {
		if frame = m.Table(in.values["table"]); frame.Err != nil {
			return frame.Err
		}
	}
	in.summarise(advice.DescribeMeasures(&m))
	in.warnings = advice.OnMeasures(m.Day, m.Tally, m.Notes)
	return in.writeFrame(frame)
}

func (in *invocation) measureSettings(d *analysis.Sampled) (s micro.Settings, err error) {
	if s.Period, err = time.ParseDuration(in.values["period"]); in.given("period") && (err != nil || s.Period <= 0) {
		return s, usagef("--period takes a duration such as 30m or 2h, not %q", in.values["period"])
	}
	if in.given("horizon") {
		options, err := in.options(realisedHorizonFlag)
		inSteps, errWith := d.Settings.With("measures", analysis.Horizon, unwrap(options))
		if err := cmp.Or(err, errWith); err != nil {
			return s, err
		}
		const longerThanAllowed = 1000 * float64(time.Hour) // and short enough for a Duration
		s.Horizon = max(time.Duration(math.Round(min(inSteps.Horizon*float64(d.Step()), longerThanAllowed))), 1)
	}
	if err := s.Validate(); err != nil {
		return s, usageError{err}
	}
	return s.WithDefaults(), nil
}

// tradesFault returns the error of trades that are corrupt, or cannot be those of the book.
func tradesFault(d *analysis.Sampled) error {
	if d.TradesFault == "" {
		return nil
	}
	return errors.New(d.TradesFault)
}

var ordersCommand = command{
	name: "orders", operand: "FILE",
	summary: "print what became of every real order",
	details: `Prints a row for each real order as it ends, from data that has every order. The first columns
are the file's own id, and the time, side, price and size with which the order arrived. ahead is the
size that then rested at its price, and filled is how much of it then traded.

fate is filled, cancelled, or open if the order still rested at the end. lifetime is in steps. It is
empty unless the whole life was seen, and watched is then the number of steps before the data ended
or a gap began.

ticks is how far behind the best quote the order was placed. An order that is replaced under the
same id keeps its one row, and replaced counts the times that it lost its place. older is true if it
was resting already when it was first seen, as in an opening snapshot. An order that the file
mentions only when it trades or is cancelled has no row.`,
	examples: []string{"lobnb orders equilibrium", "lobnb orders orders.csv --trades trades.csv --step 1s -o orders.parquet"},
	flags:    withOpenFlags(),
	run:      func(in *invocation) error { return in.writeTable(in.writeOrders) },
}

// writeOrders writes each real order as soon as it has ended.
func (in *invocation) writeOrders(out *tablefile.Writer) error {
	rows := tablefile.Rows[micro.Order]{Writer: out, Frame: analysis.OrderFrame, Fractional: []string{"lifetime", "watched"}}
	var sampled *analysis.Sampled
	var fates [3]int
	_, err := in.readFlow(func(d *analysis.Sampled) (source.Plan, error) {
		sampled = d
		return advice.InStretches(d, analysis.InOrderFlow(micro.Orders(func(o micro.Order) error {
			fates[o.Fate]++
			return rows.Add(o)
		})), stretch), nil
	})
	if err != nil {
		return err
	}
	count := fates[micro.Filled] + fates[micro.Cancelled] + fates[micro.Open]
	if err := analysis.CheckOrders(sampled.Source, sampled.Feed); err != nil && count == 0 {
		return err
	}
	if hours := sampled.Settings.Read.Sampling.Hours; count == 0 && len(hours) > 0 {
		return sampled.Source.Wrap(fmt.Errorf("no order was placed within %v: %s", hours, sampled.HoursAdvice()))
	}
	in.summarise(fmt.Sprintf("%s: of %s, %d filled, %d were cancelled, and %d were still open.",
		sampled.Name(), phrase.Count(count, "order"), fates[micro.Filled], fates[micro.Cancelled], fates[micro.Open]))
	in.warnings = advice.OnFlow(sampled, analysis.FlowNotes(sampled.Feed))
	return rows.Flush()
}
