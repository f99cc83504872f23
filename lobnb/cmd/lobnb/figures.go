package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
)

var imageFormats = []string{"png", "svg", "pdf"}

var figuresCommand = command{
	name: "figures", operand: "FILE",
	summary: "draw the paper's figures for a day, and save them",
	details: `Draws the paper's figures 1 to 11 and 14 from FILE, an overview of the day, and the fitted
jump parameters. It saves them in the folder that --out names, and prints a row for each, with
its number in the paper and its file.

Figures 12, 13 and 16 of the paper are tables. "lobnb study" makes the first two, and
"lobnb snapshots" makes the last.`,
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
		figureFiles, err := in.figureFiles(side)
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
		if err := cmp.Or(failures...); err != nil {
			return err
		}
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

func (in *invocation) figureFiles(side book.Side) ([]figureFile, error) {
	gbmOptions, errGBM := in.options(fitFlagsNamed("steps", "r0", "u0")...)
	dejdOptions, errDEJD := in.options(fitFlagsNamed("r0", "u0")...)
	smileOptions, errSmile := in.options(smileFlags...)
	if err := cmp.Or(errGBM, errDEJD, errSmile); err != nil {
		return nil, err
	}
	day, _, err := in.open(nil)
	if err != nil {
		return nil, err
	}
	gbm, errGBM := day.FitGBM(gbmOptions...)
	dejd, errDEJD := day.FitDEJD(dejdOptions...)
	smile, errSmile := day.Smile(smileOptions...)
	if err := cmp.Or(errGBM, errDEJD, errSmile); err != nil {
		return nil, err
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
	}, nil
}
