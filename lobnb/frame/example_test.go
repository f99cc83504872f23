package frame_test

import (
	"fmt"
	"math"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/frame"
)

// someRates is a small frame like that of a fit, which has no r until its window is full.
func someRates() dataframe.DataFrame {
	return lobnb.NewTable("time", "r_bid").
		Add("09:00:00", math.NaN()).Add("09:10:00", 1.0).Add("09:20:00", 2.0).
		Add("09:30:00", 4.0).Add("09:40:00", 8.0).Add("09:50:00", 5.0).Frame()
}

func ExampleDescribe() {
	lobnb.Show(frame.Describe(someRates()).Select([]string{"column", "count", "missing", "mean", "median"}))
	// Output:
	// column  count  missing  mean  median
	// time    6      0
	// r_bid   5      1        4     4
}

func ExampleMedian() {
	fmt.Println(frame.Median(someRates(), "r_bid"))
	fmt.Println(frame.Median(someRates(), "r_bdi"))
	// Output:
	// 4 <nil>
	// NaN there is no column "r_bdi" (did you mean "r_bid"?); the columns are time, r_bid
}

func ExampleResample() {
	lobnb.Show(frame.Resample(someRates(), 30*time.Minute, frame.Median, "r_bid"))
	// Output:
	// time      r_bid  r_bid_count
	// 09:00:00  1.5    2
	// 09:30:00  5      3
}

func ExampleHistogram() {
	figure := frame.Histogram(someRates(), frame.LogAxis("r_bid"), 3)
	fmt.Println(figure)
	fmt.Println(figure.Note)
	// Output:
	// Figure: The distribution of r_bid
	// Left out: r_bid, 1 missing of 6.
}

func ExampleTimeSeries() {
	day := lobnb.Must(lobnb.PaperExcerpt())
	fmt.Println(frame.TimeSeries(day.Frame(), "spread", "imbalance"))
	// Output: Figure: spread, imbalance over time
}

func ExampleOverlay() {
	halfHours := frame.Resample(someRates(), 30*time.Minute, frame.Mean, "r_bid")
	fmt.Println(frame.Overlay("r_bid", "each sample", someRates(), "half hours", halfHours))
	// Output: Figure: r_bid over time
}

// someTrades are two minutes of a tape.
func someTrades() dataframe.DataFrame {
	return lobnb.NewTable("time", "price", "size", "side").
		Add("09:00:05", 100.0, 1, "buy").Add("09:00:20", 101.0, 3, "buy").Add("09:00:50", 99.5, 4, "sell").
		Add("09:01:10", 99.0, 6, "sell").Add("09:01:40", 100.0, 2, "buy").Frame()
}

func ExampleOf() {
	lobnb.Show(frame.Of(someTrades()).With("move = diff(price)").Where("size > 2 && time >= '09:00:30'").Sort("-size"))
	// Output:
	// time      price  size  side  move
	// 09:01:10  99     6     sell  -0.5
	// 09:00:50  99.5   4     sell  -1.5
}

func ExampleQuery_Summarize() {
	lobnb.Show(frame.Of(someTrades()).By("bucket(time, '1m')").
		Summarize("open = first(price), close = last(price), vwap = sum(price*size)/sum(size), sum(size)"))
	// Output:
	// time      open  close  vwap     sum_size
	// 09:00:00  100   99.5   100.125  8
	// 09:01:00  99    100    99.25    8
}

func ExampleQuery_Value() {
	fmt.Println(frame.Of(someTrades()).Value("count(side == 'buy')"))
	fmt.Println(frame.Of(someTrades()).Value("max(prize)"))
	// Output:
	// 3 <nil>
	// NaN Value("max(prize)"): there is no column "prize" (did you mean "price"?); the columns are time, price, size, side
}

func ExampleQuery_Regress() {
	lobnb.Show(frame.Of(someTrades()).Regress("2*size + 1", "size").Select("term, estimate, rows"))
	// Output:
	// term      estimate  rows
	// constant  1         5
	// size      2         5
}

func ExampleQuery_Correlations() {
	lobnb.Show(frame.Of(someTrades()).Correlations("size", "down = -size"))
	// Output:
	// column  size  down
	// size    1     -1
	// down    -1    1
}

func ExampleQuery_Plot() {
	fmt.Println(frame.Of(someTrades()).Plot("price", "average = cummean(price)"))
	// Output: Figure: price, average against time
}
