package analysis

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/cache"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// Family is the algorithm and the kind of model behind a fit.
type Family int

// The families of fit.
const (
	GBMFamily         Family = iota // Algorithm 1 under the rolling GBM
	OwnFamily                       // Algorithm 1 under a user's model
	ControlFamily                   // Algorithm 2's objective under the rolling GBM
	DEJDFamily                      // Algorithm 2
	ConstrainedFamily               // Algorithm 2 under further constraints
)

// Method is one way to fit a day.
type Method struct {
	Name   string
	Family Family
	Takes  Kind
	Run    func([]impatience.Observation, impatience.Settings) ([]impatience.Estimate, error)

	// Train, if it is not nil, returns the model at each sample, with parameters from the first known samples.
	Train func(known int) ([]impatience.Process, error)
	// Candidates are the models among which a book can imply one. Their Model is nil if there are none.
	Candidates impatience.Family

	model func(impatience.Observation) impatience.Process // the user's, or nil
}

// The built-in methods.
var (
	GBM     = Method{Name: "GBM", Family: GBMFamily, Takes: Start | Steps, Run: impatience.FitGBM}
	Control = Method{Name: "control", Family: ControlFamily, Takes: Start, Run: impatience.FitControl}
	DEJD    = Method{Name: "DEJD", Family: DEJDFamily, Takes: Start | Constraints, Run: impatience.FitDEJD}
)

// Own returns Algorithm 1 under a user's model.
func Own(name string, model func(impatience.Observation) impatience.Process) Method {
	run := func(observations []impatience.Observation, s impatience.Settings) ([]impatience.Estimate, error) {
		return impatience.FitWith(observations, model, s)
	}
	return Method{Name: name, Family: OwnFamily, Takes: Start | Steps, Run: run, model: model}
}

func constrained(c impatience.Constraints) Method {
	run := func(observations []impatience.Observation, s impatience.Settings) ([]impatience.Estimate, error) {
		return impatience.FitConstrained(observations, s, c)
	}
	return Method{Name: "constrained DEJD", Family: ConstrainedFamily, Takes: DEJD.Takes, Run: run}
}

// FitsJumps reports whether the method fits the parameters of Kou's model.
func (m Method) FitsJumps() bool { return m.Family == DEJDFamily || m.Family == ConstrainedFamily }

// Fitted is a method's estimate for each sample of a day.
type Fitted struct {
	Name      string // the user's, or else the method's
	Day       *Sampled
	Method    Method
	Settings  impatience.Settings
	Estimates []impatience.Estimate
	// StartDependence fits the day again from another r₀ when it is first called.
	StartDependence func() ([2]impatience.Dependence, error)
}

// Fit runs a method on the day. It is an error if not one sample can be fitted.
func (d *Sampled) Fit(m Method, options ...Option) (*Fitted, error) {
	s, err := d.Settings.With("the "+m.Name+" fit", m.Takes|FitName, options)
	if err := cmp.Or(err, d.CheckFittable()); err != nil {
		return nil, err
	}
	if s.Constraints != impatience.NoConstraints() {
		m = constrained(s.Constraints)
	}
	estimates, err := d.estimates(m, s)
	switch {
	case err != nil:
		return nil, err
	case slices.ContainsFunc(estimates, func(e impatience.Estimate) bool { return e.Fitted(book.Bid) || e.Fitted(book.Ask) }):
		dependence := sync.OnceValues(func() ([2]impatience.Dependence, error) { return d.startDependence(m, s, estimates) })
		return &Fitted{cmp.Or(s.FitName, m.Name), d, m, s.Fit, estimates, dependence}, nil
	case slices.ContainsFunc(estimates, func(e impatience.Estimate) bool { return e.Status.Has(impatience.NoDistance) }):
		err = fmt.Errorf("no sample has an order at %v; choose another distance (--distance, lobnb.Distance)", s.Rule.Target)
	case m.Family == OwnFamily:
		err = fmt.Errorf("the model %q fits no sample: it is nil at every one, or its LogDiscount is not finite", m.Name)
	default:
		err = fmt.Errorf("the mid moves so rarely that the %s volatility is 0 in every window; "+
			"lengthen the step (--step, lobnb.Step) or the window (--window, lobnb.Window)", m.Name)
	}
	return nil, d.Source.Wrap(err)
}

// estimates runs a method, unless its result is at hand. Only the slow fits are worth a place in the cache.
func (d *Sampled) estimates(m Method, s Settings) ([]impatience.Estimate, error) {
	if m.Family == GBMFamily && s.Fit == d.Settings.Fit {
		return d.plainGBM()
	}
	store, on := cache.Default()
	if !on || !m.FitsJumps() || d.Source.Fingerprint == nil {
		return m.Run(d.Observations, s.Fit)
	}
	key := fmt.Sprintf("%d %s %#v %#v %s", cache.ResultsVersion, m.Name, s.Fit, s.Constraints, asBytes(d.Observations))
	var estimates []impatience.Estimate
	if store.Load(key, &estimates) {
		return estimates, nil
	}
	estimates, err := m.Run(d.Observations, s.Fit)
	if err == nil {
		store.Save(key, estimates)
	}
	return estimates, err
}

// asBytes returns every bit of some observations. To print them would take longer than to load their fit.
func asBytes(observations []impatience.Observation) []byte {
	type fixed struct {
		Seconds, Nanoseconds, Session int64
		Mid                           float64
		Distance                      [2]book.Distance
		Stats                         realized.Stats
	}
	rows := generic.Map(observations, func(o impatience.Observation) fixed {
		return fixed{o.Time.Unix(), int64(o.Time.Nanosecond()), int64(o.Session), o.Mid, o.Distance, o.Stats}
	})
	data, _ := binary.Append(nil, binary.LittleEndian, rows) // it fails only on a field with no fixed size
	return data
}

func (d *Sampled) startDependence(m Method, s Settings, estimates []impatience.Estimate) ([2]impatience.Dependence, error) {
	return impatience.StartDependence(estimates, s.Fit, func(other impatience.Settings) ([]impatience.Estimate, error) {
		s.Fit = other
		return d.estimates(m, s)
	})
}

// ModelsKnowing returns the price model at each sample, for forecasts from the later ones.
// Parameters that were trained on the whole day are trained again on its first known samples.
func (f *Fitted) ModelsKnowing(known int) (func(i int) impatience.Process, error) {
	if f.Method.Train == nil {
		return f.ModelAt, nil
	}
	models, err := f.Method.Train(known)
	if err != nil {
		return nil, err
	}
	return func(i int) impatience.Process { return models[i] }, nil
}

// ModelAt returns the price model at a sample, or nil if the sample was not fitted.
func (f *Fitted) ModelAt(i int) impatience.Process {
	switch e := f.Estimates[i]; {
	case !e.Fitted(book.Bid) && !e.Fitted(book.Ask):
		return nil
	case f.Method.model != nil:
		return f.Method.model(f.Day.Observations[i])
	default:
		return e.Model
	}
}

// Frame is lobnb.Fit.Frame.
func (f *Fitted) Frame() dataframe.DataFrame {
	return dataframe.New(append(f.Columns(), f.Day.marketColumns()...)...)
}

// Columns returns those of Frame that need no trades, which a study does not read for a fit.
func (f *Fitted) Columns() []series.Series {
	type row = impatience.Estimate
	columns := f.Day.Columns()
	add := func(name string, value func(row) float64) {
		columns = append(columns, tablefile.Column(name, f.Estimates, value))
	}
	addBothSides := func(prefix string, value func(row, book.Side) float64) {
		for _, side := range Sides {
			add(prefix+side.String(), func(e row) float64 { return value(e, side) })
		}
	}
	addBothSides("r_", func(e row, side book.Side) float64 { return e.R[side] })
	addBothSides("u_", row.U)
	addBothSides("z_", func(e row, side book.Side) float64 { return e.Z[side] })
	columns = append(columns, tablefile.Column("status", f.Estimates, func(e row) string { return e.Status.String() }))
	if f.Method.FitsJumps() {
		add("mu", func(e row) float64 { return e.Mu })
		add("lambda", func(e row) float64 { return e.Model.Lambda })
		add("p", func(e row) float64 { return e.Model.P })
		add("eta1", func(e row) float64 { return e.Model.Eta1 })
		add("eta2", func(e row) float64 { return e.Model.Eta2 })
	}
	if f.Method.FitsJumps() || f.Method.Family == ControlFamily {
		add("error", func(e row) float64 { return e.Error })
	}
	if f.Method.Family == ConstrainedFamily {
		add("violation", func(e row) float64 { return e.Violation })
	}
	addBothSides("log_u_", func(e row, side book.Side) float64 { return e.LogU[side] })
	return append(columns, f.Day.KeptColumns...)
}

// FittedRows returns the samples that are fitted on all of some sides. With none, those are the sides that the fit has anywhere.
func (f *Fitted) FittedRows(sides []book.Side) []int {
	if len(sides) == 0 {
		for _, side := range Sides {
			if slices.ContainsFunc(f.Estimates, func(e impatience.Estimate) bool { return e.Fitted(side) }) {
				sides = append(sides, side)
			}
		}
	}
	rows := []int{}
	for i, e := range f.Estimates {
		if generic.Count(sides, e.Fitted) == len(sides) {
			rows = append(rows, i)
		}
	}
	return rows
}

// Rates returns a side's r at each sample.
func (f *Fitted) Rates(side book.Side) []float64 {
	return generic.Map(f.Estimates, func(e impatience.Estimate) float64 { return e.R[side] })
}

// Distances returns a side's |D| at each sample.
func (f *Fitted) Distances(side book.Side) []float64 {
	return generic.Map(f.Day.Observations, func(o impatience.Observation) float64 { return math.Abs(o.Distance[side].D) })
}

// Stretch is a named set of fitted samples.
type Stretch struct {
	Name    string
	Samples []int
}

// Pick returns those of the values, one for each of the day's samples, that lie in a period.
func Pick[T any](p Stretch, values []T) []T { return pick(values, p.Samples) }

// Period returns the samples that are fitted on a side and pass a test.
func (f *Fitted) Period(name string, side book.Side, holds func(i int) bool) Stretch {
	p := Stretch{Name: name}
	for i, e := range f.Estimates {
		if e.Fitted(side) && holds(i) {
			p.Samples = append(p.Samples, i)
		}
	}
	return p
}

// CalmPeriods returns the chosen periods or, if there are none, a calm half hour of each of up to two regimes.
func (f *Fitted) CalmPeriods(side book.Side, chosen []book.Period) (periods []Stretch) {
	const calmLength = 30 * time.Minute
	o := f.Day.Observations
	for _, p := range chosen {
		hours := book.Hours{p}
		periods = append(periods, f.Period(hours.String(), side, func(i int) bool { return hours.Cover(o[i].Time, o[i].Time) }))
	}
	if len(chosen) > 0 {
		return periods
	}
	for _, c := range impatience.CalmRegimes(o, f.Estimates, side, calmLength, 2) {
		name := o[c.Start].Time.Format("15:04") + "–" + o[c.Start].Time.Add(calmLength).Format("15:04")
		periods = append(periods, f.Period(name, side, func(i int) bool { return i >= c.Start && i < c.End }))
	}
	return periods
}
