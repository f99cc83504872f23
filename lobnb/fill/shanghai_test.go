package fill_test

import (
	"testing"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// shanghaiDay returns every order and trade of one of shanghaiSymbols.
func shanghaiDay(tb testing.TB, symbol string) fill.Flow {
	tb.Helper()
	if symbol == "600519" {
		return realFlow(tb, "shanghai-orders/20230201.zip", feed.Options{})
	}
	trades := testfiles.Shared(tb, "data/shanghai-orders/SHtrans.zip")
	return realFlow(tb, "shanghai-orders/SHorders.zip", feed.Options{Symbol: symbol + ".SH", Trades: trades})
}

// realFlow reads a file of orders anew each time that its flow is read.
func realFlow(tb testing.TB, name string, o feed.Options) fill.Flow {
	path := testfiles.Shared(tb, "data/"+name)
	o.Events = true
	return fill.Flow{Detail: book.WithOrders, Events: func(yield func(book.Event, error) bool) {
		r, err := feed.Open(path, o)
		if err != nil {
			tb.Fatal(err)
		}
		defer func() { _ = r.Close() }()
		r.Events()(yield)
	}}
}
