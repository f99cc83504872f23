package lobnb_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
)

// alternatingDay has a mid that moves by ±0.1% every 10 s. Every third book lacks its second ask.
func alternatingDay(options ...lobnb.Option) *lobnb.Day {
	var books []book.Snapshot
	for i := range 121 {
		mid := 100 * math.Exp(0.001*float64(i%2))
		asks := []book.Level{{Price: mid + 0.01, Size: 1}, {Price: mid + 0.02, Size: 1}}
		if i%3 == 0 {
			asks = asks[:1]
		}
		books = append(books, book.Snapshot{Time: book.Undated(time.Duration(i) * 10 * time.Second),
			Bids: []book.Level{{Price: mid - 0.01, Size: 1}, {Price: mid - 0.02, Size: 1}}, Asks: asks})
	}
	return lobnb.Must(lobnb.FromSnapshots("alternating", sequenceOf(books...), append(options, lobnb.Step(10*time.Second))...))
}

func TestFittedRowsHaveARateOnEachSideThatIsAskedFor(t *testing.T) {
	day := alternatingDay(lobnb.Distance(book.AtLevel(1)))
	fit := lobnb.Must(day.FitGBM())
	both, bids := fit.Fitted(), fit.Fitted(lobnb.Bid)
	// Of the 90 samples with a full window, a third have no second ask.
	if both.Nrow() != 60 || bids.Nrow() != 90 || slices.ContainsFunc(both.Col("r_ask").Float(), math.IsNaN) {
		t.Errorf("%d rows are fitted on both sides, and %d on the bid", both.Nrow(), bids.Nrow())
	}
	if got, want := bids.Col("r_bid").Mean(), fit.Summary(lobnb.Bid).RMean; math.Abs(got/want-1) > 1e-12 {
		t.Errorf("gota's mean is %v, and the summary's %v", got, want)
	}
	oneSide := lobnb.Must(day.FitDEJD(lobnb.OnlySide(lobnb.Bid)))
	if none := oneSide.Fitted(lobnb.Ask); oneSide.Fitted().Nrow() != 90 || none.Err != nil || none.Nrow() != 0 {
		t.Errorf("a fit of the bid alone has %d rows, and on the ask %v", oneSide.Fitted().Nrow(), none)
	}
}

func TestRealUnits(t *testing.T) {
	fit := lobnb.Must(alternatingDay().FitGBM(lobnb.R0(math.Ln2 / 4)))
	units := fit.InRealUnits(250, 4)
	// A year has 360,000 steps, whose root is 600. The sd of 30 returns of ±0.1% is 0.1%, but for Bessel's correction.
	sd := fit.Fitted().Col("sd").Float()[0]
	if got := units.Col("sd_per_year").Float()[0]; math.Abs(got-600*sd) > 1e-12 || math.Abs(got/0.6-1) > 0.02 {
		t.Errorf("the volatility is %v a year", got)
	}
	if got := units.Col("half_life_bid").Float()[0]; math.Abs(got-40) > 1e-9 {
		t.Errorf("a half-life of 4 steps is %v s", got)
	}
	estimates := slices.DeleteFunc(fit.Estimates(), func(e impatience.Estimate) bool { return !e.Fitted(lobnb.Ask) })
	for i, seconds := range units.Col("half_life_ask").Float() {
		if left := math.Exp(-estimates[i].R[lobnb.Ask] * seconds / 10); math.Abs(left-0.5) > 1e-12 {
			t.Fatalf("after the half-life of row %d, %v is left", i, left)
		}
	}
	if err := fit.InRealUnits(6.5, 252).Err; !errorSays(err, "days first") {
		t.Errorf("got %v", err)
	}
}

func TestAFitHasEveryColumnOfItsDay(t *testing.T) {
	day := lobnb.Must(thinDay().Between("09:00", "10:00"))
	if got := lobnb.Must(day.FitGBM()).Frame().Select(day.Frame().Names()); csvOf(t, got) != csvOf(t, day.Frame()) {
		t.Errorf("the fit has %v, and the day %v", got, day.Frame())
	}
}
