package lobnb

import (
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
)

// HeatMap draws the size at each price through the day, with the mid. A second
// panel shows the same from the mid, since a day's range dwarfs its book. The
// price axes leave out orders that rest far beyond all the others.
func (d *Day) HeatMap() *chart.Figure {
	panel := func(label string, samples []book.Sample) *chart.Figure {
		axes := chart.Axes{X: d.TimeAxis(), Y: chart.Axis{Label: label, Trim: true}}
		return chart.HeatMap(axes, samples, d.Step(), d.reading.Census.Tick)
	}
	f := d.stack("The depth of the book",
		panel("price", d.reading.Samples),
		panel("price less the mid", collect(d.reading.Samples, centred)))
	f.Height *= 1.25
	return f
}

// centred returns the sample with its prices counted from the mid.
func centred(s book.Sample) book.Sample {
	mid := s.Mid()
	s.Snapshot = s.Clone()
	for _, side := range sides {
		for k := range s.Levels(side) {
			s.Levels(side)[k].Price -= mid
		}
	}
	return s
}
