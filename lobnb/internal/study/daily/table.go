package daily

import (
	"cmp"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
	"github.com/go-lob/lobnb/lobnb/internal/study"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Rows streams the daily table, which may be too long to hold. An error ends the sequence.
func Rows(results *study.Results) iter.Seq2[study.Entry, error] {
	return results.Entries(len(analysis.DailyValueNames()))
}

func cells(row study.Entry) []any {
	values := generic.Map(row.Values, func(v study.Value) any { return float64(v) })
	return slices.Concat([]any{row.Source, row.Date}, values,
		[]any{row.Symbol, row.Samples, cmp.Or(row.Problem, "ok"), row.Path, strings.Join(row.Warnings, ". ")})
}

func frameOf(rows []study.Entry) dataframe.DataFrame {
	names := append(analysis.DailyColumns(), "symbol", "samples", "status", "path", "warnings")
	return tablefile.FromRows(names, generic.Map(rows, cells)...)
}

// Frame returns the daily table.
func Frame(results *study.Results) dataframe.DataFrame {
	var rows []study.Entry
	for row, err := range Rows(results) {
		if err != nil {
			return tablefile.Failed(err)
		}
		rows = append(rows, row)
	}
	return frameOf(rows)
}

// WriteCSV writes the daily table in constant memory.
func WriteCSV(w io.Writer, results *study.Results) error {
	out := tablefile.Rows[study.Entry]{Writer: tablefile.NewWriter(w, ".csv"), Frame: frameOf}
	for row, err := range Rows(results) {
		if err == nil {
			err = out.Add(row)
		}
		if err != nil {
			return err
		}
	}
	return out.Flush()
}

// Figure draws the daily table across days.
func Figure(results *study.Results) *chart.Figure { return figure.Study(Rows(results), results.Days) }
