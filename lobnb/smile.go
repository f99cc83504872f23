package lobnb

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-gota/gota/dataframe"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
)

// Smile is the volatility that each level of the book implies, if every order
// is to be worth the same Utility to traders of one impatience Rate.
type Smile struct {
	Rate, Utility float64
	// Points has every level of every sample whose rolling mean is known.
	Points []impatience.SmilePoint
	// Missing counts the points at which no volatility gives that utility.
	Missing int

	day *Day
}

// Smile computes the day's volatility smile. It takes the options Rate and Utility.
func (d *Day) Smile(options ...Option) (*Smile, error) {
	s, err := d.settings.with("the smile", forSmile, options)
	if err != nil {
		return nil, err
	}
	if err := d.checkFittable(); err != nil {
		return nil, err
	}
	if s.utility == 0 {
		s.utility = impatience.DefaultSmileUtility(d.reading.Samples)
	}
	smile := &Smile{Rate: s.rate, Utility: s.utility, day: d}
	smile.Points = impatience.Smile(d.reading.Samples, d.observations, s.rate, s.utility)
	for _, p := range smile.Points {
		if math.IsNaN(p.Sigma) {
			smile.Missing++
		}
	}
	return smile, nil
}

// String names the data and the settings, and counts the points.
func (s *Smile) String() string {
	return fmt.Sprintf("Smile of %s at r = %.4g and U = %.4g: %d points, of which %d have no implied volatility",
		s.day.Name(), s.Rate, s.Utility, len(s.Points), s.Missing)
}

// Frame returns one row for each point, with the columns time, side, level,
// moneyness and sigma. sigma is NaN at the Missing points.
func (s *Smile) Frame() dataframe.DataFrame {
	type row = impatience.SmilePoint
	return dataframe.New(
		column("time", s.Points, func(p row) string { return book.FormatTime(p.Time) }),
		column("side", s.Points, func(p row) string { return p.Side.String() }),
		column("level", s.Points, func(p row) int { return p.Level }),
		column("moneyness", s.Points, func(p row) float64 { return p.Moneyness }),
		column("sigma", s.Points, func(p row) float64 { return p.Sigma }))
}

// ByLevel returns one row for each level, from the deepest bid to the deepest
// ask: side, level, the numbers of points and of missing ones, and the median
// moneyness and sigma of the rest.
func (s *Smile) ByLevel() dataframe.DataFrame {
	var levels [2][][]impatience.SmilePoint
	for _, p := range s.Points {
		for len(levels[p.Side]) <= p.Level {
			levels[p.Side] = append(levels[p.Side], nil)
		}
		levels[p.Side][p.Level] = append(levels[p.Side][p.Level], p)
	}
	slices.Reverse(levels[Bid])
	t := NewTable("side", "level", "points", "missing", "moneyness", "sigma")
	for _, points := range slices.Concat(levels[:]...) {
		if moneyness, sigma := implied(points); len(points) > 0 {
			t.Add(points[0].Side, points[0].Level, len(points), len(points)-len(sigma), quantile(0.5, moneyness), quantile(0.5, sigma))
		}
	}
	return t.Frame()
}

func (s *Smile) summary() []any { return []any{s.String() + ".", s.ByLevel()} }

// Figure draws the paper's figure 5: implied volatility against (S + D)/S, with
// the median of each level, and the volatility that the mid really had.
func (s *Smile) Figure() *chart.Figure {
	var all []chart.Series
	for _, side := range sides {
		moneyness, sigma := implied(slices.DeleteFunc(slices.Clone(s.Points), func(p impatience.SmilePoint) bool { return p.Side != side }))
		all = append(all, chart.Dots(side.String()+"s", moneyness, sigma).In(chart.SideColor(side)))
	}
	levels := s.ByLevel()
	measured := quantile(0.5, collect(s.day.observations, func(o impatience.Observation) float64 { return o.SD }))
	all = append(all,
		chart.Marks("median of each level", levels.Col("moneyness").Float(), levels.Col("sigma").Float(), chart.Circle).In(chart.Black),
		chart.Horizontal("median measured σ", measured).In(chart.Mid))
	return chart.New(chart.Axes{
		Title: fmt.Sprintf("The volatility smile of the book, at r = %.4g and U = %.4g", s.Rate, s.Utility),
		X:     chart.Axis{Label: "order price over market price, (S + D)/S", Trim: true},
		Y:     chart.Axis{Label: "implied σ (per " + s.day.stepName() + ")", Trim: true},
	}, all...).Of(s.day.caption())
}

// implied returns the coordinates of the points that have a volatility.
func implied(points []impatience.SmilePoint) (moneyness, sigma []float64) {
	for _, p := range points {
		if !math.IsNaN(p.Sigma) {
			moneyness, sigma = append(moneyness, p.Moneyness), append(sigma, p.Sigma)
		}
	}
	return moneyness, sigma
}

// quantile returns a quantile of the values that are not NaN, or NaN if there are none.
func quantile(p float64, values []float64) float64 {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return stat.Quantile(p, stat.Empirical, values, nil)
}
