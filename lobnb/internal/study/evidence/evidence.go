// Package evidence holds the analyses that a study can run on each day, and pools their values over the days.
// Their columns are described in docs/reference/studies.md.
package evidence

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// Subject is what an analysis measures: one instrument on one date. It has at least one
// sample, unless only its trial orders are asked for.
type Subject struct {
	*analysis.Sampled
	// Trials returns what became of the trial orders of one of the analyses that have any.
	Trials func(analysis string) ([]fill.Trial, error)
	// Followed returns what one of the analyses that follow the order flow found in it.
	Followed func(Analysis) Finding
}

// Finding is what Measure returns.
type Finding struct {
	Values   []float64
	Warnings []string
	Err      error
}

// Analysis turns each day into a few numbers. Studies store what Measure returns, so new numbers go last.
type Analysis struct {
	Name    string
	Columns []string
	// Measure returns a value for each column or, if the analysis compares days, what it needs to know of this one.
	// Its warnings say why the values should be doubted.
	Measure func(Subject) (values []float64, warnings []string, err error)
	// Follow stands in for Measure in an analysis that needs the order flow. Its handler follows one instrument
	// through all the dates of a file. As each date ends, take returns what it has found since the last call.
	Follow func(book.Sampling) (h stream.Handler, take func() Finding)
	// compare, if set, turns what was measured into the values of each day, or into nil for a day that has none.
	compare func(days []Measured) [][]float64
}

// Of returns what the analysis finds on a day.
func (a Analysis) Of(d Subject) (values []float64, warnings []string, err error) {
	if a.Follow == nil {
		return a.Measure(d)
	}
	found := d.Followed(a)
	return found.Values, found.Warnings, found.Err
}

// Measured is what one analysis found on one day. Values is nil if it failed, or was not run.
type Measured struct {
	Stock, Date string
	Values      []float64
}

// All are the analyses, in the order of their columns.
var All = []Analysis{
	{Name: "smoothness", Columns: strings.Fields("variation_gbm variation_control variation_dejd smoother_than_gbm smoother_than_control"), Measure: smoothness},
	{Name: "power-law", Columns: strings.Fields("alpha alpha_off_bounds"), Measure: powerLaw},
	{Name: "start", Columns: strings.Fields("start_left_gbm start_left_dejd"), Measure: startLeft},
	{Name: "sides", Columns: strings.Fields("side_gap side_gap_with_drift"), Measure: sides},
	{Name: "regressions", Columns: strings.Fields("rate_t rate_predicts change_t change_predicts"), Measure: regressions},
	{Name: "book", Columns: strings.Fields("smile_rise flattened_kou flattened_regime"), Measure: wholeBook},
	{Name: "jumps", Columns: strings.Fields("has_jumps has_jumps_one_sigma book_jump_ratio dejd_jump_ratio"), Measure: jumps},
	{Name: "models", Columns: modelColumns, Measure: models, compare: compareModels},
	{Name: "touch", Columns: strings.Fields("touch_gain_dejd touch_gain_no_drift touch_gain_kou"), Measure: touch},
	{Name: "future", Columns: futureColumns, Measure: periods, compare: scorePeriods},
	{Name: "impatience", Columns: rateColumns, Measure: measuredRate},
	{Name: "fills", Columns: strings.Fields("fill_chance touch_chance fill_less_touch"), Measure: fills},
	{Name: "drift", Columns: driftColumns, Follow: driftSkill},
	{Name: "measures", Columns: measureColumns, Follow: measures},
	{Name: "execution", Columns: executionColumns, Follow: execution},
}

// Names returns the names of all the analyses.
func Names() []string { return generic.Map(All, func(a Analysis) string { return a.Name }) }

// Choose returns the names of the chosen analyses once each, in the order of All. The name "all" stands for every one.
func Choose(names []string) ([]string, error) {
	for _, name := range names {
		if name != "all" && !slices.Contains(Names(), name) {
			return nil, fmt.Errorf("there is no analysis %q; choose from %s, or all", name, strings.Join(Names(), ", "))
		}
	}
	return slices.DeleteFunc(Names(), func(name string) bool {
		return !slices.Contains(names, name) && !slices.Contains(names, "all")
	}), nil
}

// significant is the indicator of a p-value below 5%, and NaN if there is no p-value.
func significant(p float64) float64 {
	if math.IsNaN(p) {
		return p
	}
	return stats.Indicator(p < 0.05)
}
