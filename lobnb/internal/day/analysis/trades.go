package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/micro"
)

// LargestTrades returns the largest trade of each of the few dozen steps in which that was
// largest. It also counts the steps that are left out, although they tie with one that is in.
func (d *Sampled) LargestTrades() (largest []book.Event, tied int) {
	const marked = 40
	if d.cut != nil {
		largest, tied = d.cut.whole.LargestTrades()
		return slices.DeleteFunc(largest, func(e book.Event) bool { return !d.Covers(e.Time) }), tied
	}
	for _, step := range d.Traded {
		if step.Largest != nil {
			largest = append(largest, *step.Largest)
		}
	}
	return largestOf(largest, marked)
}

// largestOf returns the n largest of some trades, which are in order of time, and counts those that
// tie for the last places and get none. Those places go to evenly spaced trades: many markets
// have a usual size, and giving them to the earliest would crowd every mark into the morning.
func largestOf(trades []book.Event, n int) (largest []book.Event, leftOut int) {
	if len(trades) <= n {
		return slices.Clone(trades), 0
	}
	sizes := slices.Sorted(slices.Values(generic.Map(trades, func(e book.Event) float64 { return e.Size })))
	least := sizes[len(sizes)-n]
	var tied []book.Event
	for _, e := range trades {
		if e.Size > least {
			largest = append(largest, e)
		} else if e.Size == least {
			tied = append(tied, e)
		}
	}
	places := n - len(largest)
	for k := range places {
		largest = append(largest, tied[(2*k+1)*len(tied)/(2*places)])
	}
	return largest, len(tied) - places
}

// Aggressor returns "buy" or "sell" for the side that caused a trade, or "" if that is unknown.
func Aggressor(trade book.Event) string {
	switch {
	case trade.NoSide:
		return ""
	case trade.Side == book.Bid:
		return "buy"
	}
	return "sell"
}

// EachTrade makes one pass over a source, and gives its trades to a function, which must
// not keep them. It is an error if the data shows none.
func EachTrade(ctx context.Context, src source.Origin, s Settings, each func(*micro.Trade) error) (feed.Report, error) {
	pass := source.Pass{Origin: src, Settings: s.Read, View: source.OrderFlow, Unscreened: !s.Read.DropSpikes}
	signer := micro.NewSigner(s.Read.Sampling.MaxPause)
	var symbol string
	err := pass.Read(func(name string, e *book.Event) error {
		symbol = name
		if trade := signer.Add(e); trade != nil {
			return cmp.Or(ctx.Err(), each(trade))
		}
		return nil
	})
	if err = cmp.Or(err, pass.TradesErr(symbol)); err == nil && pass.Report.Detail == book.WithSnapshots {
		err = fmt.Errorf("%s shows neither trades nor volume; if its trades are in another file, name that (--trades, lobnb.Trades)", src.Name)
	}
	return pass.Report, err
}
