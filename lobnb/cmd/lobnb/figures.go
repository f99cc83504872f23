package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

var imageFormats = []string{"png", "svg", "pdf"}

var figuresCommand = command{
	name: "figures", operand: "FILE",
	summary: "draw the paper's figures for a day, and save them",
	details: `Draws the paper's figures 1 to 11 and 14 from FILE, an overview of the day, and the fitted
jump parameters. It saves them in the folder that --out names, and prints a row for each, with
its number in the paper and its file.

Figures 12, 13 and 16 of the paper are tables. The first two are saved as daily-table.csv, which
has a row for FILE, then the mean of the paper's 50 days, and then those days. "lobnb study"
makes such a row for each of many days, and "lobnb snapshots" makes figure 16.`,
	examples: []string{"lobnb figures synthetic --out figures", "lobnb figures book.csv.gz --out figures --image pdf --side bid"},
	flags: slices.Concat([]flagSpec{
		{"out", "DIR", "the folder to save the figures in (required)"},
		{"image", strings.Join(imageFormats, "|"), "the format of the pictures (default png)"},
		{"side", "ask|bid", "the side of the book that figures 1 to 4 and 6 to 8 show (default ask, as in the paper)"},
	}, fitFlagsNamed("steps", "r0", "u0"), smileFlags, []flagSpec{jsonFlag, quietFlag}, openFlags),
	run: func(in *invocation) error {
		dir, format := in.values["out"], strings.ToLower(cmp.Or(in.values["image"], "png"))
		side, known := map[string]book.Side{"": lobnb.Ask, "ask": lobnb.Ask, "bid": lobnb.Bid}[in.values["side"]]
		switch {
		case dir == "":
			return usagef("it needs a folder for the figures: add --out DIR")
		case !slices.Contains(imageFormats, format):
			return usagef("--image takes %s, not %q", strings.Join(imageFormats, ", "), format)
		case !known:
			return usagef("--side takes ask or bid, not %q", in.values["side"])
		}
		figureFiles, table, err := in.figureFiles(side)
		if err != nil {
			return err
		}
		written, failures := lobnb.NewTable("figure", "file"), make([]error, len(figureFiles))
		var all sync.WaitGroup
		for i, e := range figureFiles {
			path := filepath.Join(dir, e.fileName()+"."+format)
			written.Add(e.number, path)
			all.Go(func() { failures[i] = e.picture.Save(path) })
		}
		all.Wait()
		tablePath := filepath.Join(dir, "daily-table.csv")
		if err := cmp.Or(cmp.Or(failures...), tablefile.Save(tablePath, table)); err != nil {
			return err
		}
		written.Add("12-13", tablePath)
		return in.writeFrame(written.Frame())
	},
}

type figureFile struct {
	number, name string // the number is the paper's, or ""
	picture      *chart.Figure
}

func (e figureFile) fileName() string {
	if e.number == "" {
		return e.name
	}
	return fmt.Sprintf("figure-%02s-%s", e.number, e.name)
}

func (in *invocation) figureFiles(side book.Side) (_ []figureFile, table dataframe.DataFrame, _ error) {
	gbmOptions, errGBM := in.options(fitFlagsNamed("steps", "r0", "u0")...)
	dejdOptions, errDEJD := in.options(fitFlagsNamed("r0", "u0")...)
	smileOptions, errSmile := in.options(smileFlags...)
	if err := cmp.Or(errGBM, errDEJD, errSmile); err != nil {
		return nil, table, err
	}
	day, _, err := in.open(nil)
	if err != nil {
		return nil, table, err
	}
	gbm, errGBM := day.FitGBM(gbmOptions...)
	dejd, errDEJD := day.FitDEJD(dejdOptions...)
	smile, errSmile := day.Smile(smileOptions...)
	if err := cmp.Or(errGBM, errDEJD, errSmile); err != nil {
		return nil, table, err
	}
	// The paper's main result is that figure 7 is smoother than figure 4, which only one scale can show.
	gbmRate, dejdRate := gbm.RateAndMid(side), dejd.RateAndMid(side)
	chart.Grid("", 1, gbmRate, dejdRate).ShareAxes()
	middle := day.Samples()[len(day.Samples())/2]
	return []figureFile{
		{"1", "gbm-rate-against-distance", gbm.RateAgainstDistance(side)},
		{"2", "gbm-rate-against-distance-log-log", gbm.RateAgainstDistanceLogLog(side)},
		{"3", "gbm-utility-and-mid", gbm.UtilityAndMid(side)},
		{"4", "gbm-rate-and-mid", gbmRate},
		{"5", "smile", smile.Figure()},
		{"6", "dejd-utility-and-mid", dejd.UtilityAndMid(side)},
		{"7", "dejd-rate-and-mid", dejdRate},
		{"8", "dejd-calm-periods", dejd.RateInCalmPeriods(side)},
		{"9", "rates-and-mid", lobnb.Compare("Impatience and the mid", (*lobnb.Fit).RateAndMid, gbm, dejd)},
		{"10", "rates-against-distance", lobnb.Compare("Impatience against distance", (*lobnb.Fit).RateAgainstDistanceLogLog, gbm, dejd)},
		{"11", "utilities-and-mid", lobnb.Compare("Utility and the mid", (*lobnb.Fit).UtilityAndMid, gbm, dejd)},
		{"14", "book", chart.Depth("The book at "+middle.Time.Format(time.TimeOnly), middle.Snapshot).Of("Data: " + day.Name() + ".")},
		{"", "overview", day.Overview()},
		{"", "dejd-jump-parameters", dejd.JumpParameters()},
	}, besideThePaper(day, gbm, dejd), nil
}

// besideThePaper returns the paper's daily table under its mean, and under a row for the fits that were drawn.
func besideThePaper(day *lobnb.Day, gbm, dejd *lobnb.Fit) dataframe.DataFrame {
	samples := day.Samples()
	dates := analysis.DateOf(samples[0].Snapshot)
	if last := analysis.DateOf(samples[len(samples)-1].Snapshot); last != dates {
		dates += " to " + last
	}
	row := []any{day.Name(), dates}
	for _, fit := range []*lobnb.Fit{gbm, dejd} {
		for _, side := range analysis.Sides {
			s := fit.Summary(side)
			row = append(row, s.RMean, s.RStd, s.UMean, s.UStd)
		}
	}
	paper := lobnb.PaperDailyStatistics()
	mean := lobnb.MeanRow(paper).Mutate(series.New([]string{"the paper, mean"}, series.String, "source"))
	return lobnb.NewTable(paper.Names()...).Add(row...).Frame().RBind(mean).RBind(paper)
}
