package feed_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
)

func blotterText(text string, o feed.Options) string {
	b, err := feed.ReadBlotter(strings.NewReader(text), "mine.csv", o)
	if err != nil {
		return err.Error()
	}
	var rows []string
	for _, o := range b.Orders {
		row := fmt.Sprint(o.ID, " ", book.FormatTime(o.Time), " ", o.Side, " ", o.Kind, " ", o.Size, "@", o.Price)
		if !o.Cancel.IsZero() {
			row += " until " + book.FormatTime(o.Cancel)
		}
		rows = append(rows, strings.TrimSpace(row))
	}
	return fmt.Sprint(strings.Join(rows, "; "), map[bool]string{true: " zoned"}[b.Zoned])
}

func TestABlotterOpensAsPeopleSaveIt(t *testing.T) {
	const plain = "10:00:00 bid limit 300@50.5 until 10:05:00; 09:45:30.25 ask market 1500@NaN"
	const dated = "2024-03-14T10:00:00Z bid limit 300@50.5 until 2024-03-14T10:05:00Z"
	for text, want := range map[string]string{
		"time,side,price,size,cancel\n10:00,buy,50.5,300,10:05\n09:45:30.25,sell,,1500,\n":                                     plain,
		"\ufeffMy orders\r\n\r\nCancel Time;Qty;B/S;Limit;Time\r\n10:05:00;300;B;50,5;10:00:00\r\n;1500;S;MKT;09:45:30,25\r\n": plain,
		"time\tprice\tsize\tcancel\n10:00\t50.5\t300\t10:05\n09:45:30.25\t\t-1500\t\n":                                         plain,
		"time,side,price,size,cancel\n10:00,买入,50.5,300,10:05\n09:45:30.25,卖出,,1500,\n":                                        plain,

		"date,time,side,price,size,cancel\n14.03.2024,10:00,Buy,50.5,300,10:05\n":            dated,
		"time,side,price,size,cancel\n2024-03-14 10:00,1,50.5,300,2024-03-14 10:05\n":        dated,
		"time,side,price,size,cancel\n1710410400000,bid,50.5,300,1710410700000\n":            dated + " zoned",
		"id,time,side,price,size,cancel\n007,10:00,buy,1,2,\n":                               "007 10:00:00 bid limit 2@1",
		"time,side,price,size,type,tif\n10:00,buy,1,2,LMT,IOC\n10:00,buy,0,2,market,day\n":   "10:00:00 bid immediate-or-cancel 2@1; 10:00:00 bid market 2@NaN",
		"symbol,time,side,price,size\nA,10:00,buy,1,2\nB,10:00,sell,1,2\nA,23:00,sell,3,4\n": "10:00:00 bid limit 2@1; 23:00:00 ask limit 4@3",
	} {
		if got := blotterText(text, feed.Options{Symbol: "A"}); got != want {
			t.Errorf("%q\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestABadBlotterNamesItsFault(t *testing.T) {
	const head = "time,side,price,size,cancel,type\n"
	for text, want := range map[string]string{
		head:                                                        "no orders",
		head + "10:00,hold,1,2,,\n":                                 `line 2, column "side": "hold" is neither buy nor sell`,
		head + "10:00,buy,1,0,,\n":                                  "is no size for an order",
		head + "10:00,buy,1,-2,,\n":                                 "is no size for an order",
		head + "10:00,buy,inf,2,,\n":                                "is not a price",
		head + "10:00,buy,,2,,limit\n":                              "a limit order needs a price",
		head + "10:00,buy,1,2,,stop\n":                              "is none of limit",
		head + "10:00,buy,1,2,soon,\n":                              `column "cancel"`,
		head + "01/02/2024 10:00,buy,1,2,,\n":                       "the day and month could be either way",
		head + "10:00:00Z,buy,1,2,10:05:00,\n":                      "only some of the times have a zone",
		"time,side,size\n10:00,buy,2\n":                             "no column of prices",
		"side,price,size,cancel\nbuy,1,2,10:00\n":                   "no column of times",
		"time,bid,ask\n10:00,1,2\n":                                 "no header of orders",
		"symbol," + head + "A,10:00,buy,1,2,,\nB,10:00,buy,1,2,,\n": "several instruments",
	} {
		if got := blotterText(text, feed.Options{}); !strings.Contains(got, want) {
			t.Errorf("%q: got %q, want an error with %q", text, got, want)
		}
	}
}

func FuzzBlotter(f *testing.F) {
	f.Add("id,time,side,price,size,cancel,type\na,10:00,buy,50.5,300,10:05,ioc\nb,09:45:30.25,sell,,1500,,\n")
	f.Add("Date;Time;Qty;Limit;Symbol\r\n14.03.2024;10:00:00;-300;50,5;A\r\n")
	f.Add(`{"time":1710410400000,"side":"bid","price":50.5,"size":300}` + "\n")
	f.Fuzz(func(t *testing.T, text string) {
		b, err := feed.ReadBlotter(strings.NewReader(text), "mine.csv", feed.Options{})
		for _, o := range b.Orders {
			if err != nil || !(o.Size > 0) || !o.Side.Valid() || math.IsNaN(o.Price) != (o.Kind == "market") || math.IsInf(o.Price, 0) {
				t.Errorf("it gives the order %+v, and the error %v", o, err)
			}
		}
	})
}
