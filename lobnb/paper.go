package lobnb

import (
	"io"
	"strings"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/datasets"
)

// PaperExcerpt opens the 31 rows of FDAX feed that the paper prints as figure 15.
// Its SnapshotFrame is figure 16.
func PaperExcerpt() (*Day, error) {
	return openSource(generatedSource("the paper's excerpt", func(w io.Writer) error {
		_, err := io.WriteString(w, datasets.RawExcerpt())
		return err
	}), nil)
}

// PaperDailyStatistics returns the paper's own daily table, its figures 12 and
// 13, with the columns of DailyStatistics.
func PaperDailyStatistics() dataframe.DataFrame {
	table := dataframe.ReadCSV(strings.NewReader(datasets.DailyStatistics()))
	source := column("source", make([]struct{}, table.Nrow()), func(struct{}) string { return "the paper, FDAX" })
	return dataframe.New(source).CBind(table)
}
