package evidence

import (
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/stream"
)

var executionColumns = strings.Fields(`cost_cross cost_join cost_peg cost_twap cost_advised
	cost_join_latest cost_peg_latest cost_advised_latest advised_saves advised_saves_latest`)

// execution works tiny orders on both sides, with two steps to trade and a tenth of a step of latency: by default
// a minute and 3 s. It gives each rule's cost in ticks, so that instruments can be pooled, and what advised saves against cross.
func execution(s book.Sampling) (stream.Handler, func() Finding) {
	latency := s.Step / 10
	task := backtest.Task{BothSides: true, Within: min(2*s.Step, 24*time.Hour)}
	x, err := backtest.NewExecution(task, backtest.Settings{Latency: backtest.FixedLatency(latency, latency)})
	if err != nil {
		return stream.Handler{}, func() Finding { return Finding{Err: err} }
	}
	return x.Handler(), func() Finding {
		c, err := x.Comparison()
		if err != nil {
			return Finding{Err: err}
		}
		rule := func(name string) backtest.Score {
			return c.Rules[slices.IndexFunc(c.Rules, func(r backtest.Score) bool { return r.Rule == name })]
		}
		cross, join, peg, advised := rule("cross"), rule("join"), rule("peg"), rule("advised")
		return Finding{Values: []float64{
			cross.Ticks, join.Ticks, peg.Ticks, rule("twap").Ticks, advised.Ticks,
			join.LatestTicks, peg.LatestTicks, advised.LatestTicks, cross.Ticks - advised.Ticks, cross.LatestTicks - advised.LatestTicks,
		}}
	}
}
