package lobnb_test

import (
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb"
)

func Example() {
	day := lobnb.Must(lobnb.Open("synthetic"))
	fit := lobnb.Must(day.FitGBM(lobnb.Steps(2)))
	fmt.Println(fit)
	fmt.Printf("r falls with distance like 1/z^%.1f\n", -fit.PowerLaw(lobnb.Ask).Slope)
	// Output:
	// GBM fit of synthetic day, seed 1
	// r falls with distance like 1/z^1.7
}

func ExampleDay_FitDEJD() {
	day := lobnb.Must(lobnb.Open("synthetic", lobnb.Hours("09:00-12:00")))
	fmt.Println(lobnb.Must(day.FitDEJD()).Frame().Names()[10:])
	// Output: [r_bid r_ask u_bid u_ask z_bid z_ask status mu lambda p eta1 eta2 error log_u_bid log_u_ask spread bid_size ask_size imbalance volume]
}

func ExampleDay_Between() {
	day := lobnb.Must(lobnb.Open("synthetic"))
	fit := lobnb.Must(lobnb.Must(day.Between("10:00", "11:00")).FitGBM())
	fmt.Println(fit)
	fmt.Println(fit.Fitted().Nrow(), "of", fit.Frame().Nrow(), "samples are fitted")
	// Output:
	// GBM fit of synthetic day, seed 1, 10:00-11:00
	// 121 of 121 samples are fitted
}

func ExampleFit_InRealUnits() {
	fit := lobnb.Must(lobnb.Must(lobnb.Open("synthetic")).FitGBM())
	fmt.Println(fit.InRealUnits(252, 14).Names())
	// Output: [time sd_per_year half_life_bid half_life_ask]
}

func ExampleDay_Smile() {
	smile := lobnb.Must(lobnb.Must(lobnb.Open("synthetic")).Smile())
	sigma := smile.ByLevel().Col("sigma").Float()
	fmt.Println(smile.Rate, smile.Utility, "the wings are higher:", sigma[0] > sigma[5] && sigma[11] > sigma[6])
	// Output: 0.5 0.2355 the wings are higher: true
}

func ExampleFromFrame() {
	snapshots := lobnb.NewTable("time", "BidPrice1", "BidVolume1", "AskPrice1", "AskVolume1").
		Add("09:00:00", 99.5, 3, 100, 2).
		Add("09:00:07", 100, 1, 101, 4).
		Add("09:00:10", 100, 2, 100.5, 1).Frame()
	day := lobnb.Must(lobnb.FromFrame(snapshots, lobnb.Step(5*time.Second)))
	lobnb.Show(day.Frame().Select([]string{"time", "mid", "d_ask"}))
	// Output:
	// time      mid     d_ask
	// 09:00:00  99.75   0.5
	// 09:00:05  99.75   0.5
	// 09:00:10  100.25  0.5
}

func ExampleShow() {
	lobnb.Show("Outside a notebook, tables are text.", lobnb.NewTable("side", "r").Add(lobnb.Bid, 2.0/3).Add(lobnb.Ask, nil))
	lobnb.Check(2.0/3 < 1, "The buyers are patient.")
	// Output:
	// Outside a notebook, tables are text.
	// side  r
	// bid   0.6667
	// ask
	// ✓ The buyers are patient.
}
