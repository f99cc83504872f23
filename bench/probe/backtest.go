//go:build unix

package main

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"os"
	"strconv"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// byTheClock is the strategy of bench/baseline/backtest.py. It looks at each whole second, and renews its
// order on a side if the best quote has moved, or after a minute. It pays no heed to its fills,
// so that one fill that differs from the peer's does not change the orders that follow.
func byTheClock(t *backtest.Trader) {
	var orders [2]*backtest.Order
	var sent [2]time.Time
	look := func() {
		for side := book.Bid; side <= book.Ask; side++ {
			if o := orders[side]; o == nil || o.Price != t.Best(side) || t.Now().Sub(sent[side]) >= time.Minute {
				t.Cancel(o)
				orders[side], sent[side] = t.Limit(side, t.Best(side), 1), t.Now()
			}
		}
	}
	t.After(t.Now().Truncate(time.Second).Add(time.Second).Sub(t.Now()), func() {
		look()
		t.Every(time.Second, look)
	})
}

// byTheBook keeps an order at each best quote, and looks at every change of the book.
func byTheBook(t *backtest.Trader) {
	var orders [2]*backtest.Order
	t.OnBook(func() {
		for side := book.Bid; side <= book.Ask; side++ {
			if orders[side].Done() {
				orders[side] = t.Limit(side, t.Best(side), 1)
			}
			t.Reprice(orders[side], t.Best(side))
		}
	})
}

// peg runs variants of a strategy whose latencies are 50 ms, 51 ms and so on. It takes the file, "clock" or
// "book", the number of variants and the hours. With a fifth argument it lists the orders in that file.
func peg(args []string) measurements {
	start := map[string]func(*backtest.Trader){"clock": byTheClock, "book": byTheBook}[args[1]]
	var strategies []backtest.Strategy
	for k := range lobnb.Must(strconv.Atoi(args[2])) {
		latency := time.Duration(50+k) * time.Millisecond
		strategies = append(strategies, backtest.Strategy{Start: start, Settings: &backtest.Settings{Latency: backtest.FixedLatency(latency, latency)}})
	}
	sampling := book.DefaultSampling()
	sampling.Hours = lobnb.Must(book.ParseHours(args[3]))
	run := lobnb.Must(backtest.New(backtest.Settings{TotalsOnly: len(args) < 5}, strategies...))
	r := lobnb.Must(feed.Open(args[0], feed.Options{Events: true}))
	if err := stream.Run(context.Background(), stream.Events(r.Events(), book.WithOrders), sampling, run.Handler()); err != nil {
		log.Fatal(err)
	}
	result := lobnb.Must(run.Result())
	if len(args) > 4 {
		listOrders(args[4], result.Orders)
	}
	return measurements{"orders": float64(result.Totals[0].Orders), "fills": float64(result.Totals[0].Fills)}
}

// listOrders gives its times in nanoseconds since 1970, and 0 for no fill.
func listOrders(path string, orders []backtest.Outcome) {
	list := bytes.NewBufferString("sent,is_bid,price,filled,done\n")
	for _, o := range orders {
		var filled int64
		if o.Status == backtest.Filled {
			filled = o.Done.UnixNano()
		}
		fmt.Fprintf(list, "%d,%v,%v,%d,%d\n", o.Sent.UnixNano(), o.Side == book.Bid, o.Price, filled, o.Done.UnixNano())
	}
	if err := os.WriteFile(path, list.Bytes(), 0o644); err != nil {
		log.Fatal(err)
	}
}
