package feed_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
)

func ExampleNewReader() {
	const table = `UpdateTime,BidPrice1,BidVolume1,AskPrice1,AskVolume1
09:30:00,10.01,300,10.02,500
09:30:03,10.02,100,oops,200
09:30:06,10.02,100,10.04,200
`
	r, err := feed.NewReader(strings.NewReader(table), "book_20240314.csv", feed.Options{Lenient: true})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = r.Close() }()
	for r.Next() {
		s := r.Snapshot()
		fmt.Println(book.FormatTime(s.Time), s.Bids, s.Asks)
	}
	fmt.Println(r.Err(), r.Report().Notes)
	// Output:
	// 2024-03-14T09:30:00Z [{10.01 300}] [{10.02 500}]
	// 2024-03-14T09:30:06Z [{10.02 100}] [{10.04 200}]
	// <nil> [corrupt rows skipped: 1 (first: line 3, column "AskPrice1": "oops" is not a number)]
}
