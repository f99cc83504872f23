package lobnb

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// ImpliedPath is the Kou model implied by the median book of each period of a day.
type ImpliedPath struct {
	day     *Day
	period  time.Duration
	starts  []int // of each period's samples, and then their end
	implied []*Implied
}

// Through fits the same models to each period of the day, such as every half
// hour. A gap ends a period, and a book that cannot be fitted leaves its row empty.
func (m *Implied) Through(period time.Duration) (*ImpliedPath, error) {
	d, samples := m.day, m.day.reading.Samples
	if period < d.Step() {
		return nil, fmt.Errorf("a period of %v is shorter than the step of %v", period, d.Step())
	}
	path := &ImpliedPath{day: d, period: period, starts: []int{0}}
	for i, first := 1, 0; i <= len(samples); i++ {
		if i < len(samples) && samples[i].Session == samples[first].Session && samples[i].Time.Sub(samples[first].Time) < period {
			continue
		}
		implied, err := d.imply(samples[first:i], m.Kou.Rate)
		if err != nil {
			none := impatience.EquilibriumOf(kou.Model{Sigma: math.NaN(), Lambda: math.NaN(), P: math.NaN(), Eta1: math.NaN(), Eta2: math.NaN()}, m.Book, m.Kou.Rate)
			implied = &Implied{GBM: none, Kou: none, Measured: none}
		}
		path.implied, path.starts, first = append(path.implied, implied), append(path.starts, i), i
	}
	return path, nil
}

// String names the data and the period.
func (p *ImpliedPath) String() string {
	return fmt.Sprintf("Models implied by the median book of every %.4g min of %s", p.period.Minutes(), p.day.Name())
}

// Frame returns one row for each period: its first time and number of samples,
// Kou's columns of Implied.Frame, gbm_log_u_sd, and the measured_sigma of its returns.
func (p *ImpliedPath) Frame() dataframe.DataFrame {
	t := NewTable(slices.Concat([]string{"time", "samples"}, equilibriumColumns, []string{"gbm_log_u_sd", "measured_sigma"})...)
	for k, m := range p.implied {
		row := equilibriumRow(m.Kou, p.day.reading.Samples[p.starts[k]].Time, p.starts[k+1]-p.starts[k])
		t.Add(append(row, m.GBM.LogUSD, m.Measured.Model.Sigma)...)
	}
	return t.Frame()
}
