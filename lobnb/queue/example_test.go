package queue_test

import (
	"fmt"
	"math"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/queue"
)

func show(m *queue.Market, bid float64) {
	quote := book.Snapshot{Bids: []book.Level{{Price: 99, Size: bid}}, Asks: []book.Level{{Price: 101, Size: 10}, {Price: 102, Size: 10}}}
	m.Apply(&book.Event{Action: book.Quote, Book: &quote, Detail: book.WithTrades})
}

// An order joins behind 10, and 30 join behind it. When 8 are cancelled, nobody sees where they stood.
func ExampleMarket_Place() {
	var m queue.Market
	show(&m, 10)
	trial, _ := m.Place(queue.Order{Side: book.Bid, Price: 99})
	show(&m, 40)
	show(&m, 32)
	fmt.Println(trial.Earliest.Ahead, trial.Likely.Ahead, trial.Latest.Ahead)
	// Output: 2 8 10
}

// Two orders of one account share a sale, and its second purchase finds the best ask gone.
func ExampleAccount() {
	var m queue.Market
	show(&m, 10)
	account := m.Open(nil, false)
	for _, name := range []string{"first", "second"} {
		account.Rest(time.Time{}, book.Bid, 99, 5, func(size float64) { fmt.Println("the", name, "order fills", size) })
	}
	m.Apply(&book.Event{Action: book.Trade, Side: book.Ask, Price: 99, Size: 17, Detail: book.WithTrades})
	for range 2 {
		account.Take(book.Bid, math.Inf(1), 10, func(price, size float64) { fmt.Println("bought", size, "at", price) })
	}
	// Output:
	// the first order fills 5
	// the second order fills 2
	// bought 10 at 101
	// bought 10 at 102
}
