package lobnb

import (
	"fmt"
	"slices"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
)

// Fit is the impatience rate and the utility of each side through a day, under
// one model of the price.
type Fit struct {
	day       *Day
	method    method
	settings  impatience.Settings
	estimates []impatience.Estimate
}

// method is one way to fit a day.
type method struct {
	name               string
	scope              scope // which options it takes
	jumps, constrained bool
	fit                func([]impatience.Observation, impatience.Settings) ([]impatience.Estimate, error)
}

var (
	gbmMethod     = method{name: "GBM", scope: forGBM, fit: impatience.FitGBM}
	dejdMethod    = method{name: "DEJD", scope: forDEJD, jumps: true, fit: impatience.FitDEJD}
	controlMethod = method{name: "control", scope: forControl, fit: impatience.FitControl}
)

// FitGBM runs the paper's Algorithm 1: under a geometric Brownian motion, each
// block of samples gets the r that keeps its utility smoothest. It takes the
// options Steps, R0 and U0.
func (d *Day) FitGBM(options ...Option) (*Fit, error) { return d.fit(gbmMethod, options) }

// FitDEJD runs the paper's Algorithm 2: Kou's jump-diffusion and both sides' r
// are chosen together, to keep U and r smooth. It takes the options R0 and U0,
// and the paper's further constraints: EtaRatio, LambdaStep, PStep and OnlySide.
func (d *Day) FitDEJD(options ...Option) (*Fit, error) { return d.fit(dejdMethod, options) }

// FitControl minimises what FitDEJD does, under FitGBM's model. What it shares
// with FitDEJD is therefore not owed to jumps. It takes the options R0 and U0.
func (d *Day) FitControl(options ...Option) (*Fit, error) { return d.fit(controlMethod, options) }

func constrainedMethod(c impatience.Constraints) method {
	m := dejdMethod
	m.name, m.constrained = "constrained DEJD", true
	m.fit = func(observations []impatience.Observation, s impatience.Settings) ([]impatience.Estimate, error) {
		return impatience.FitConstrained(observations, s, c)
	}
	return m
}

func (d *Day) fit(m method, options []Option) (*Fit, error) {
	s, err := d.settings.with("the "+m.name+" fit", m.scope, options)
	if err != nil {
		return nil, err
	}
	if err := d.checkFittable(); err != nil {
		return nil, err
	}
	if s.constraints != impatience.NoConstraints() {
		m = constrainedMethod(s.constraints)
	}
	estimates, err := d.fitCached(m, s)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(estimates, func(e impatience.Estimate) bool { return e.Fitted(Bid) || e.Fitted(Ask) }) {
		return &Fit{d, m, s.fit, estimates}, nil
	}
	if slices.ContainsFunc(estimates, func(e impatience.Estimate) bool { return e.Status.Has(impatience.NoDistance) }) {
		return nil, fmt.Errorf("%s: no sample has an order at %v; choose another distance (--distance, lobnb.Distance)", d.source.name, s.rule.Target)
	}
	return nil, fmt.Errorf("%s: the mid moves so rarely that the %s volatility is 0 in every window; lengthen the step (--step, lobnb.Step) or the window (--window, lobnb.Window)", d.source.name, m.name)
}

// Model returns the name of the price model, such as "GBM" or "DEJD".
func (f *Fit) Model() string { return f.method.name }

// Estimates returns one estimate for each of the day's samples.
func (f *Fit) Estimates() []impatience.Estimate { return slices.Clone(f.estimates) }

// String names the model and the data.
func (f *Fit) String() string { return f.Model() + " fit of " + f.day.Name() }

// Frame returns one row for each sample: the columns of Day.Frame, then r_bid,
// r_ask, u_bid, u_ask, z_bid, z_ask and status. A DEJD fit adds mu, lambda, p,
// eta1, eta2 and error, the control adds error, and a constrained fit violation
// too. Last come log_u_bid and log_u_ask, for a U too small for a float.
// A sample that could not be fitted has NaN, and its status says why.
func (f *Fit) Frame() dataframe.DataFrame {
	type row = impatience.Estimate
	bothSides := func(prefix string, value func(row, book.Side) float64) []series.Series {
		return collect(sides[:], func(side book.Side) series.Series {
			return column(prefix+side.String(), f.estimates, func(e row) float64 { return value(e, side) })
		})
	}
	columns := slices.Concat(f.day.columns(),
		bothSides("r_", func(e row, side book.Side) float64 { return e.R[side] }),
		bothSides("u_", row.U),
		bothSides("z_", func(e row, side book.Side) float64 { return e.Z[side] }))
	columns = append(columns, column("status", f.estimates, func(e row) string { return e.Status.String() }))
	if f.method.jumps {
		columns = append(columns,
			column("mu", f.estimates, func(e row) float64 { return e.Mu }),
			column("lambda", f.estimates, func(e row) float64 { return e.Model.Lambda }),
			column("p", f.estimates, func(e row) float64 { return e.Model.P }),
			column("eta1", f.estimates, func(e row) float64 { return e.Model.Eta1 }),
			column("eta2", f.estimates, func(e row) float64 { return e.Model.Eta2 }))
	}
	if f.method.scope != forGBM {
		columns = append(columns, column("error", f.estimates, func(e row) float64 { return e.Error }))
	}
	if f.method.constrained {
		columns = append(columns, column("violation", f.estimates, func(e row) float64 { return e.Violation }))
	}
	return dataframe.New(append(columns, bothSides("log_u_", func(e row, side book.Side) float64 { return e.LogU[side] })...)...)
}

// Summary returns the mean and spread of a side's r and U over the day.
func (f *Fit) Summary(side book.Side) impatience.Summary {
	return impatience.Summarize(f.estimates, side)
}

// Remarks counts the samples that carry each remark of the status column, under
// the columns remark, samples and share.
func (f *Fit) Remarks() dataframe.DataFrame {
	t := NewTable("remark", "samples", "share")
	for remark := impatience.Status(1); remark != 0; remark <<= 1 {
		n := 0
		for _, e := range f.estimates {
			if e.Status.Has(remark) {
				n++
			}
		}
		if n > 0 {
			t.Add(remark, n, float64(n)/float64(len(f.estimates)))
		}
	}
	return t.Frame()
}

func (f *Fit) summary() []any {
	t := NewTable("side", "fitted", "r_on_bound", "r_mean", "r_std", "r_median", "u_mean", "u_std")
	for _, side := range sides {
		s := f.Summary(side)
		t.Add(side, s.N, s.OnBound, s.RMean, s.RStd, s.RMedian, s.UMean, s.UStd)
	}
	return append([]any{f.String(), t}, collect(f.Warnings(), func(w string) any { return "Warning: " + w + "." })...)
}
