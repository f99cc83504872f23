package lobnb

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/display"
)

// Must returns v, or stops the program if err is not nil. In a notebook it
// prints the error as a sentence and fails the cell; elsewhere it panics.
func Must[T any](v T, err error) T {
	if err != nil {
		display.Stop(err)
	}
	return v
}

// Show displays each item in turn: a dataframe, series or Table as a table, a
// chart.Figure or plot.Plot as a picture, a Day, Fit or Smile as its summary
// with the day's warnings, and anything else as text. Outside a notebook it prints tables
// and text, and saves each picture to a temporary file whose path it prints. An item that is
// an error or cannot be drawn stops the program, as in Must.
//
// In JupyterLab a figure of long time series can be zoomed and pointed at.
func Show(items ...any) {
	for _, item := range items {
		if err := show(item); err != nil {
			// In Show(Open("typo.csv")), the error says more than the nil Day before it.
			given := generic.Map(items, func(item any) error { err, _ := item.(error); return err })
			display.Stop(cmp.Or(append(given, err)...))
		}
	}
}

// Showf shows formatted text as a paragraph.
func Showf(format string, args ...any) { Show(fmt.Sprintf(format, args...)) }

// Check shows a claim as confirmed, or stops the program, as in Must, if it does
// not hold. It makes a notebook a test of what it says.
func Check(holds bool, claim string) {
	if !holds {
		display.Stop(fmt.Errorf("this should hold, and does not: %s", claim))
	}
	Show("✓ " + claim)
}

// result is a Day, or what an analysis made of one.
type result interface {
	// check returns an error if the result is nil or zero, or if its fields were changed so that they do not fit together.
	check() error
}

func show(item any) error {
	if r, ok := item.(result); ok {
		if err := r.check(); err != nil {
			return err
		}
	}
	// A result may show as a few other items.
	if r, ok := item.(interface{ summary() []any }); ok {
		Show(r.summary()...)
		return nil
	}
	return display.Show(item)
}

// describe returns a result's text, or what is wrong with the result.
func describe(r result, text func() string) string {
	if err := r.check(); err != nil {
		return err.Error()
	}
	return text()
}

// draw returns a result's figure, or one that fails with what is wrong with the result.
func draw(r result, picture func() *chart.Figure) *chart.Figure {
	if err := r.check(); err != nil {
		return chart.Failed(err)
	}
	return picture()
}

// withDayWarnings is withWarnings for all that a day's Report warns of.
func withDayWarnings(day *analysis.Sampled, items ...any) []any {
	return withWarnings(advice.OnDay(day), items...)
}

// withWarnings returns the items of a summary, and then a paragraph for each warning.
func withWarnings(warnings []string, items ...any) []any {
	for _, warning := range warnings {
		items = append(items, "Warning: "+strings.TrimSuffix(warning, ".")+".")
	}
	return items
}
