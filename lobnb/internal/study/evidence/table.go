package evidence

import (
	"cmp"
	"slices"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Table returns a row for each record: its source, date and symbol, which names has, and its statistics.
func Table(names [][3]string, records []Record) dataframe.DataFrame {
	var columns []series.Series
	for j, name := range []string{"source", "date", "symbol"} {
		columns = append(columns, tablefile.Column(name, names, func(n [3]string) string { return n[j] }))
	}
	for _, c := range Columns(records) {
		columns = append(columns, tablefile.Column(c.Name, c.Days, func(d stats.DailyValue) float64 { return d.Value }))
	}
	return dataframe.New(columns...)
}

// PoolTable returns a row for each column of floats in a table like Table's, with its pooled mean.
func PoolTable(byDay dataframe.DataFrame) dataframe.DataFrame {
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
		for i, value := range byDay.Col(name).Float() {
			days[i].Value = value
		}
		analysis, p := "", Pool(name, days)
		if k := slices.IndexFunc(All, func(a Analysis) bool { return slices.Contains(a.Columns, name) }); k >= 0 {
			analysis = All[k].Name
		}
		means = append(means, []any{analysis, name, p.Mean, p.Low, p.High, p.StdErr, p.Days, p.Stocks, p.Dates})
	}
	header := []string{"analysis", "statistic", "mean", "low", "high", "std_err", "days", "stocks", "dates"}
	return tablefile.FromRows(header, means...)
}
