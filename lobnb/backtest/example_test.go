package backtest_test

import (
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/synth"
)

func anHour() *lobnb.Day {
	market := synth.InEquilibrium(1, 1)
	market.Close = market.Open + time.Hour
	return lobnb.Must(lobnb.Equilibrium(market))
}

// This strategy follows the best bid from ten past eight, and crosses with what is left after five minutes.
func ExampleStrategy() {
	peg := backtest.Strategy{Name: "peg", Start: func(t *backtest.Trader) {
		t.At("08:10", func() {
			order := t.Limit(lobnb.Bid, t.Best(lobnb.Bid), 500)
			t.OnBook(func() { t.Reprice(order, t.Best(lobnb.Bid)) })
			t.After(5*time.Minute, func() { t.Cross(order) })
		})
	}}
	settings := backtest.Settings{Latency: backtest.FixedLatency(200*time.Millisecond, 200*time.Millisecond)}
	order := lobnb.Must(anHour().Backtest(settings, peg)).Result.Orders[0]
	fmt.Println(order.Status, order.Filled)
	// Output: filled 500
}

// This rule waits a tick behind the best quote, and is compared with crossing at once.
func ExampleRule() {
	behind := backtest.Rule{Name: "behind", Start: func(t *backtest.Trader, p backtest.Parent) {
		t.Limit(p.Side, t.Behind(p.Side, 1), p.Size)
	}}
	task := backtest.Task{Side: lobnb.Bid, Within: time.Minute, Rules: []backtest.Rule{backtest.Rules()[0], behind}}
	for _, r := range lobnb.Must(anHour().Execute(task, backtest.Settings{})).Comparison.Rules {
		fmt.Printf("%s costs %.1f ticks\n", r.Rule, r.Ticks)
	}
	// Output:
	// cross costs 0.5 ticks
	// behind costs -0.7 ticks
}
