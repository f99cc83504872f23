package evidence

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Record is what the analyses measured on one day, by their names.
type Record struct {
	Source, Date, Symbol string
	Measured             map[string][]float64
}

// Table returns a row for each record, with the statistics of each analysis that some record has.
// A statistic is NaN on a day that has none.
func Table(records []Record) dataframe.DataFrame {
	columns := []series.Series{
		tablefile.Column("source", records, func(r Record) string { return r.Source }),
		tablefile.Column("date", records, func(r Record) string { return r.Date }),
		tablefile.Column("symbol", records, func(r Record) string { return r.Symbol }),
	}
	for _, a := range All {
		days, run := make([]Measured, len(records)), false
		for i, r := range records {
			values, ok := r.Measured[a.Name]
			days[i], run = Measured{cmp.Or(r.Symbol, r.Source), r.Date, values}, run || ok
		}
		if !run {
			continue
		}
		rows := generic.Map(days, func(day Measured) []float64 { return day.Values })
		if a.compare != nil {
			rows = a.compare(days)
		}
		for j, name := range a.Columns {
			columns = append(columns, tablefile.Column(name, rows, func(row []float64) float64 {
				if j >= len(row) {
					return math.NaN()
				}
				return row[j]
			}))
		}
	}
	return dataframe.New(columns...)
}

// PoolTable returns a row for each column of floats in a table like Table's, with its pooled mean and its median.
func PoolTable(byDay dataframe.DataFrame) dataframe.DataFrame {
	pooled := PoolAgainst(byDay, 0)
	if pooled.Err != nil {
		return pooled
	}
	return pooled.Drop("p_value")
}

// PoolAgainst is PoolTable with a last column for the p-value of a mean equal to the threshold.
func PoolAgainst(byDay dataframe.DataFrame, threshold float64) dataframe.DataFrame {
	names := byDay.Select([]string{"source", "date", "symbol"})
	if names.Err != nil {
		return names
	}
	days := make([]stats.DailyValue, names.Nrow())
	for i, row := range names.Records()[1:] {
		days[i].Stock, days[i].Date = cmp.Or(row[2], row[0]), row[1]
	}
	var means [][]any
	for j, name := range byDay.Names() {
		if byDay.Types()[j] != series.Float {
			continue
		}
		values := byDay.Col(name).Float()
		for i, value := range values {
			days[i].Value = value
		}
		p := Pool(name, days, threshold)
		median := stats.Median(slices.DeleteFunc(values, func(v float64) bool { return math.IsInf(v, 0) })) // of the same days as the mean
		means = append(means, []any{analysisOf(name), name, p.Mean, p.Low, p.High, p.StdErr, p.Days, p.Stocks, p.Dates, median, p.P})
	}
	return tablefile.FromRows(strings.Fields("analysis statistic mean low high std_err days stocks dates median p_value"), means...)
}
