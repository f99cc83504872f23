package daily

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/study"
	"github.com/go-lob/lobnb/lobnb/internal/study/evidence"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// analyse adds to a day's row the analyses that were asked for. One that fails has no values, and a warning says why.
func analyse(row *study.Row, day *analysis.Sampled, flow placed) {
	warn := func(warnings ...string) {
		for _, w := range warnings {
			if !slices.Contains(row.Warnings, w) {
				row.Warnings = append(row.Warnings, w)
			}
		}
	}
	trials := func(analysis string) ([]fill.Trial, error) {
		warn(advice.OnNotes(flow.notes)...)
		return flow.trials[analysis], flow.err
	}
	followed := func(a evidence.Analysis) evidence.Finding {
		warn(advice.OnNotes(flow.notes)...)
		found, isThere := flow.followed[a.Name]
		if !isThere || flow.err != nil {
			return evidence.Finding{Err: cmp.Or(flow.err, errors.New("the order flow has no book on this date"))}
		}
		return found
	}
	row.Analyses = map[string][]study.Value{}
	for _, a := range evidence.All {
		if !slices.Contains(day.Settings.Analyses, a.Name) {
			continue
		}
		row.Analyses[a.Name] = nil
		if len(day.Samples) == 0 {
			continue
		}
		values, warnings, err := a.Of(evidence.Subject{Sampled: day, Trials: trials, Followed: followed})
		// A day that cannot be fitted at all has said why already.
		if err != nil && day.Source.Reason(err) != row.Problem {
			warnings = append(warnings, day.Source.Reason(err))
		}
		warn(generic.Map(warnings, func(w string) string { return fmt.Sprintf("the analysis %q: %s", a.Name, w) })...)
		row.Analyses[a.Name] = generic.Map(values, func(v float64) study.Value { return study.Value(v) })
	}
}

// ErrNoAnalyses is the error in the table of a study that has none.
var ErrNoAnalyses = errors.New("the study has no analyses; run it with some (--analyses, lobnb.Analyses)")

// Analyses returns a table of the analyses' statistics with a row for each day.
func Analyses(results *study.Results) dataframe.DataFrame {
	var records []evidence.Record
	for row, err := range Rows(results) {
		if err != nil {
			return tablefile.Failed(err)
		}
		if len(row.Analyses) == 0 {
			break // All days of a study have the same analyses.
		}
		record := evidence.Record{Source: row.Source, Date: row.Date, Symbol: row.Symbol, Measured: map[string][]float64{}}
		for name, values := range row.Analyses {
			record.Measured[name] = generic.Map(values, func(v study.Value) float64 { return float64(v) })
		}
		records = append(records, record)
	}
	if len(records) == 0 {
		return tablefile.Failed(ErrNoAnalyses)
	}
	return evidence.Table(records)
}
