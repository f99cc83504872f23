// Command figures writes zoomable figures into a folder, and beside them the data that they show.
package main

import (
	"os"
	"path/filepath"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/chart"
)

func main() {
	// Both lines have a gap, and r begins a window later than the mid.
	day := lobnb.Must(lobnb.Open("synthetic", lobnb.Hours("08:00-10:00,10:30-12:00")))
	gbm, dejd := lobnb.Must(day.FitGBM()), lobnb.Must(day.FitDEJD())
	four, seven := gbm.RateAndMid(lobnb.Ask), dejd.RateAndMid(lobnb.Ask)
	for name, figure := range map[string]*chart.Figure{
		"own":    gbm.RateAndMid(lobnb.Ask),
		"shared": chart.Grid("Figures 4 and 7", 1, four, seven).ShareAxes(),
		"four":   four,
		"seven":  seven,
	} {
		_, page, err := figure.Render()
		check(err)
		check(os.WriteFile(filepath.Join(os.Args[1], name+".html"), []byte("<meta charset=utf-8>"+page), 0o600))
	}
	check(lobnb.Save(filepath.Join(os.Args[1], "fit.csv"), gbm.Frame()))
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
