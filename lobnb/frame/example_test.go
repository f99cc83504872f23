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
