package advice

import (
	"fmt"
	"os"
	"strings"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/render/cell"
)

// OnHours offers a day of the catalogue its hours of continuous trading, in the terms of where
// it was opened. It returns "" if the day has none, or was given any.
func OnHours(d *analysis.Sampled) string {
	hours := d.Source.Hours
	if hours == "" || len(d.Settings.Read.Sampling.Hours) > 0 {
		return ""
	}
	how := fmt.Sprintf("give it --hours %s (lobnb.Hours)", hours)
	if cell.InNotebook() {
		how = fmt.Sprintf("open it with lobnb.Hours(%q)", hours)
		if day, _ := datasets.Find(os.Getenv("LOBNB_DATA")); day.Name == d.Source.Name {
			options := append(strings.Fields(os.Getenv("LOBNB_OPTIONS")), "hours="+hours)
			how = fmt.Sprintf("run make again with OPTIONS=%q", strings.Join(options, " "))
		}
	}
	return "the day includes auctions or breaks, in which the book is stale; to leave them out, " + how
}
