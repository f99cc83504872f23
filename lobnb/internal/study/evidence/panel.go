package evidence

import (
	"math"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

// Record is what the analyses measured on one day, by their names.
type Record struct {
	Stock, Date string
	Measured    map[string][]float64
}

// Column is one statistic of every day. Its value is NaN on a day that has none.
type Column struct {
	Analysis, Name string
	Days           []stats.DailyValue
}

// Columns returns the statistics of each analysis that some record has, with the days in the order of the records.
func Columns(records []Record) (columns []Column) {
	for _, a := range All {
		days, values, run := make([]Measured, len(records)), make([][]float64, len(records)), false
		for i, r := range records {
			measured, ok := r.Measured[a.Name]
			days[i] = Measured{r.Stock, r.Date, measured}
			values[i] = measured
			run = run || ok
		}
		if !run {
			continue
		}
		if a.compare != nil {
			values = a.compare(days)
		}
		for j, name := range a.Columns {
			column := Column{a.Name, name, make([]stats.DailyValue, len(days))}
			for i, day := range days {
				column.Days[i] = stats.DailyValue{Stock: day.Stock, Date: day.Date, Value: math.NaN()}
				if j < len(values[i]) {
					column.Days[i].Value = values[i][j]
				}
			}
			columns = append(columns, column)
		}
	}
	return columns
}
