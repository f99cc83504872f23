package lobnb

import (
	"slices"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/micro"
)

// Measures describes a day by the standard measures of market microstructure. See docs/method/measures.md.
//
// Each topic has a Table and a Figure. The topics are impact, spreads, signs, next-move,
// microprice, depth, volatility and lifetimes. Lacks says if the data cannot show one.
type Measures struct {
	// Rows has one for each sample.
	Rows []micro.Row
	// Summary has the numbers behind the tables.
	Summary micro.Summary

	described *analysis.Described
}

// Measures reads the day's source again, and takes every measure that its data can give.
// The zero micro.Settings are the usual ones. The microprice of a result of Between also learns from the time before it.
func (d *Day) Measures(s micro.Settings) (*Measures, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	m, err := d.data.Describe(s)
	if err != nil {
		return nil, err
	}
	return &Measures{slices.Clone(m.Rows), m.Summary, m}, nil
}

func (m *Measures) check() error {
	return checkMade(m != nil && m.described != nil, "Measures", "Day.Measures")
}

// String gives the chief measures in one line.
func (m *Measures) String() string {
	return describe(m, func() string { return advice.DescribeMeasures(m.described) })
}

// Warnings says what was doubtful in the data, and which signs were inferred.
func (m *Measures) Warnings() []string {
	if err := m.check(); err != nil {
		return []string{err.Error()}
	}
	return advice.OnMeasures(m.described.Day, m.described.Tally, m.described.Notes)
}

// Frame returns one row for each sample, with the columns time, mid, ofi, signed_volume
// and microprice, as micro.Row describes them.
func (m *Measures) Frame() dataframe.DataFrame {
	return m.frame(func() dataframe.DataFrame { return analysis.MeasureFrame(m.Rows) })
}

// Overview returns one row for each measure of the whole day, with the columns
// measure, value, unit and note. Where there is no value, the note says which data it needs.
func (m *Measures) Overview() dataframe.DataFrame {
	return m.frame(func() dataframe.DataFrame { return m.described.SummaryFrame() })
}

// Lacks returns nil if the data can show a topic, and otherwise says what that needs.
func (m *Measures) Lacks(topic string) error {
	if err := m.check(); err != nil {
		return err
	}
	return m.described.Lacks(topic)
}

// Table returns a topic's measures: by period for impact and spreads, and
// otherwise by lag, imbalance, distance or interval. docs/method/measures.md lists the columns.
func (m *Measures) Table(topic string) dataframe.DataFrame {
	return m.frame(func() dataframe.DataFrame { return m.described.Table(topic) })
}

// Figure draws some topics. Without any, it draws one panel of each that the data can show.
func (m *Measures) Figure(topics ...string) *chart.Figure {
	return draw(m, func() *chart.Figure { return figure.Measures(m.described, topics) })
}

// Orders reads the day's source again, and returns one row for each real order, in order of time. The columns
// are id, time, side, price, size, ahead, filled, lifetime, fate, ticks, watched, replaced and older, as micro.Order
// describes them. The id is the file's own, as text. It needs data with every order.
func (m *Measures) Orders() dataframe.DataFrame {
	return m.frame(func() dataframe.DataFrame {
		orders, err := m.described.Day.RealOrders()
		if err != nil {
			return tablefile.Failed(err)
		}
		return analysis.OrderFrame(orders)
	})
}

func (m *Measures) frame(build func() dataframe.DataFrame) dataframe.DataFrame {
	if err := m.check(); err != nil {
		return tablefile.Failed(err)
	}
	return build()
}

func (m *Measures) summary() []any { return withWarnings(m.Warnings(), m.String(), m.Overview()) }
