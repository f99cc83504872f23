package micro_test

import (
	"context"
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/micro"
	"github.com/go-lob/lobnb/lobnb/stream"
)

func ExampleOFI() {
	before := book.Snapshot{Bids: []book.Level{{Price: 100, Size: 5}}, Asks: []book.Level{{Price: 101, Size: 7}}}
	after := before.AfterLimitOrder(book.Bid, 100, 3).AfterMarketOrder(book.Bid, 2)
	fmt.Println(micro.OFI(&before, &after, 0))
	// Output: 5
}

func ExampleSummarize() {
	start := time.Date(2024, time.March, 11, 10, 0, 0, 0, time.UTC)
	before := book.Snapshot{Bids: []book.Level{{Price: 100, Size: 5}}, Asks: []book.Level{{Price: 101, Size: 1}, {Price: 102, Size: 9}}}
	after := before.AfterMarketOrder(book.Bid, 2)
	events := func(yield func(book.Event, error) bool) {
		later := start.Add(time.Second)
		_ = yield(book.Event{Time: start, Action: book.Quote, Book: &before}, nil) &&
			yield(book.Event{Time: later, Action: book.Trade, Side: book.Bid, Price: 101, Size: 1}, nil) &&
			yield(book.Event{Time: later, Action: book.Trade, Side: book.Bid, Price: 102, Size: 1}, nil) &&
			yield(book.Event{Time: later, Action: book.Quote, Book: &after}, nil)
	}

	handler, take := micro.Summarize(micro.Settings{}, nil)
	err := stream.Run(context.Background(), stream.Events(events, book.WithTrades), book.DefaultSampling(), handler)
	whole := take().Whole
	fmt.Println(whole.Quoted, whole.Effective.Mean, err)
	// Output: 1 2 <nil>
}
