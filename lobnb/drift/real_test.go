package drift_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/drift"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/gbm"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// realDay is a file's books, its samples, and the forecast at each of those.
type realDay struct {
	books     []book.Snapshot
	samples   []book.Sample
	forecasts []drift.Forecast
}

func readReal(t *testing.T, name string) (d realDay) {
	t.Helper()
	r, err := feed.Open(testfiles.Shared(t, name), feed.Options{Levels: 6})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = r.Close() }()
	sampler, _ := book.NewSampler(book.DefaultSampling())
	for r.Next() && sampler.Add(r.Snapshot()) == nil {
		d.books = append(d.books, r.Snapshot().Clone())
	}
	if d.samples, _, err = sampler.Finish(); err != nil || r.Err() != nil {
		t.Fatal(err, r.Err())
	}
	d.forecasts = forecasts(t, newLearner(t, horizon), d.books, book.DefaultSampling())
	return d
}

// r2 scores the forecasts from one sample on, by the samples alone.
func (d realDay) r2(from int) float64 {
	var errors, squares float64
	for i := from; i < len(d.samples)-1; i++ {
		if f := d.forecasts[i]; d.samples[i].Session == d.samples[i+1].Session && !math.IsNaN(f.Drift) {
			move := d.samples[i+1].Mid() - d.samples[i].Mid()
			errors, squares = errors+(move-f.Drift)*(move-f.Drift), squares+move*move
		}
	}
	return 1 - errors/squares
}

// touchScores returns Brier's scores of the paper's GBM, with its own drift and with the
// book's, for whether the opposite quote reaches each side's best within a step.
func (d realDay) touchScores(from int) (paper, withBook float64) {
	rolling, next := realized.Rolling(realized.Returns(d.samples), 30), 0
	for i := from; i < len(d.samples)-1; i++ {
		s, after := d.samples[i], d.samples[i+1]
		for !d.books[next].Time.After(s.Time) {
			next++
		}
		if s.Session != after.Session || !(rolling[i].SD > 0) {
			continue
		}
		for _, side := range []book.Side{book.Bid, book.Ask} {
			touched := false
			for k := next; k < len(d.books) && !d.books[k].Time.After(after.Time); k++ {
				touched = touched || side.Sign()*(d.books[k].Best(side.Opposite())-s.Best(side)) >= 0
			}
			squaredError := func(mean float64) float64 {
				chance := gbm.Model{Drift: mean, Sigma: rolling[i].SD}.Touch(math.Log(s.Best(side)/s.Best(side.Opposite())), 1)
				return math.Pow(chance-stats.Indicator(touched), 2)
			}
			paper, withBook = paper+squaredError(rolling[i].Mean), withBook+squaredError(d.forecasts[i].Drift/s.Mid())
		}
	}
	return paper, withBook
}

func TestTheDriftOnTheLaterDatesOfTheTenStocks(t *testing.T) {
	var meanR2, meanGain float64
	for stock := range 10 {
		d := readReal(t, fmt.Sprintf("data/tsinghua/sym%d.csv.xz", stock))
		var dates []int32
		for _, s := range d.samples {
			dates = append(dates, s.Date())
		}
		distinct := slices.Compact(slices.Clone(dates))
		later := slices.Index(dates, distinct[len(distinct)/2])
		paper, withBook := d.touchScores(later)
		r2, gain := d.r2(later), 1-withBook/paper
		t.Logf("stock %d: R² is %.3f, and Brier's score for a touch falls by %.1f%%", stock, r2, 100*gain)
		meanR2, meanGain = meanR2+r2/10, meanGain+gain/10
	}
	if t.Logf("on average %.3f and %.1f%%", meanR2, 100*meanGain); !(meanR2 >= 0.15 && meanGain >= 0.1) {
		t.Error("want at least 0.15 and 10%")
	}
}

func TestTheDriftDoesNoHarmInMoscow(t *testing.T) {
	for _, name := range []string{"Stock.RTS-12.13_FT.2013-12-10.qsh", "GAZP.2017-04-24.Quotes.qsh"} {
		d := readReal(t, "data/moex/"+name)
		if whole, half := d.r2(0), d.r2(len(d.samples)/2); !(min(whole, half) > -0.005) {
			t.Errorf("%s: R² is %.4f, and %.4f in the second half", name, whole, half)
		}
		l := newLearner(t, time.Second)
		run(t, d.books, book.DefaultSampling(), l.Handler())
		if s := l.TakeSkills()[0]; !(s.Book.Low > s.Past.High) {
			t.Errorf("%s: over a second the book is no better than past returns: %+v", name, s)
		}
	}
}
