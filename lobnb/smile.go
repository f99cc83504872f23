package lobnb

import (
	"cmp"
	"fmt"
	"math"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/memory"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Smile is the volatility that each level of the book implies, if every order
// is to be worth the same Utility to traders of one impatience Rate.
type Smile struct {
	Rate, Utility float64
	// Points has every level of every sample whose rolling mean is known.
	Points []impatience.SmilePoint
	// Missing counts the points at which no volatility gives that utility.
	Missing int
	// MeasuredSigma is the volatility that the mid really had: the median of its rolling standard deviation.
	MeasuredSigma float64

	day    *analysis.Sampled
	models []figure.ModelSmile
}

// Smile computes the day's volatility smile. It takes the options Rate, Utility and Include.
// An included fit adds its model's own smile: at each point, the volatility of the GBM that
// discounts the wait as that model does. It does not depend on the Utility.
func (d *Day) Smile(options ...Option) (*Smile, error) {
	day, s, err := d.under("the smile", analysis.Rate|analysis.Utility|analysis.Included, options)
	_, errNames := modelNames(day, s.Included)
	const pointsInGiB, leastPoints = 2_000_000, 5_000_000
	errSize := memory.Check(2*len(day.Samples)*min(day.Census.Depth, s.Read.Sampling.Levels), max(leastPoints, memory.Most(pointsInGiB)),
		"points in the smile", "use a longer step or fewer levels")
	if err := cmp.Or(err, errNames, day.CheckFittable(), errSize); err != nil {
		return nil, err
	}
	utility := cmp.Or(s.Utility, impatience.DefaultSmileUtility(day.Samples))
	points := impatience.Smile(day.Samples, day.Observations, s.Rate, utility)
	missing := generic.Count(points, func(p impatience.SmilePoint) bool { return math.IsNaN(p.Sigma) })
	models := generic.Map(s.Included, func(f *analysis.Fitted) figure.ModelSmile {
		return figure.ModelSmile{Name: f.Name, Points: day.ModelSmile(f, points, s.Rate)}
	})
	measured := stats.Quantile(0.5, generic.Map(day.Observations, func(o impatience.Observation) float64 { return o.SD }))
	return &Smile{s.Rate, utility, points, missing, measured, day, models}, nil
}

func (s *Smile) check() error { return checkMade(s != nil && s.day != nil, "Smile", "Day.Smile") }

// String names the data and the settings, and counts the points.
func (s *Smile) String() string {
	return describe(s, func() string {
		return fmt.Sprintf("Smile of %s at r = %.4g and U = %.4g: %d points, of which %d have no implied volatility",
			s.day.Name(), s.Rate, s.Utility, len(s.Points), s.Missing)
	})
}

// Frame returns one row for each point, with the columns time, side, level,
// moneyness and sigma. sigma is NaN at the Missing points. An included fit adds sigma_NAME.
func (s *Smile) Frame() dataframe.DataFrame {
	if err := s.check(); err != nil {
		return tablefile.Failed(err)
	}
	type row = impatience.SmilePoint
	sigma := func(p row) float64 { return p.Sigma }
	columns := []series.Series{
		tablefile.Column("time", s.Points, func(p row) string { return book.FormatTime(p.Time) }),
		tablefile.Column("side", s.Points, func(p row) string { return p.Side.String() }),
		tablefile.Column("level", s.Points, func(p row) int { return p.Level }),
		tablefile.Column("moneyness", s.Points, func(p row) float64 { return p.Moneyness }),
		tablefile.Column("sigma", s.Points, sigma),
	}
	for _, m := range s.models {
		columns = append(columns, tablefile.Column("sigma_"+m.Name, m.Points, sigma))
	}
	return dataframe.New(columns...)
}

// ByLevel returns one row for each level, from the deepest bid to the deepest
// ask: side, level, the numbers of points and of missing ones, and the median
// moneyness and sigma of the rest. An included fit adds its median, sigma_NAME.
func (s *Smile) ByLevel() dataframe.DataFrame {
	levels := tabulate(s.check(), "side level points missing moneyness sigma", func(t *Table) {
		for _, l := range analysis.SmileLevels(s.Points) {
			t.Add(l.Side, l.Level, l.Points, l.Missing, l.Moneyness, l.Sigma)
		}
	})
	if levels.Err != nil {
		return levels
	}
	for _, m := range s.models {
		levels = levels.Mutate(tablefile.Column("sigma_"+m.Name, analysis.SmileLevels(m.Points), func(l analysis.SmileLevel) float64 { return l.Sigma }))
	}
	return levels
}

func (s *Smile) summary() []any { return withDayWarnings(s.day, s.String()+".", s.ByLevel()) }

// Figure draws the paper's figure 5: implied volatility against (S + D)/S, with
// the median of each level, the volatility that the mid really had, and the smile of each included model.
func (s *Smile) Figure() *chart.Figure {
	return draw(s, func() *chart.Figure {
		return figure.Smile(s.day, s.Points, s.Rate, s.Utility, s.MeasuredSigma, s.models...)
	})
}
