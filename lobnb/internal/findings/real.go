package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/datasets/download"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/study/evidence"
)

// stockJobs reads the file of each stock in a folder, and returns a job for each of its dates.
func stockJobs(folder string) (jobs []job, err error) {
	files, err := filepath.Glob(filepath.Join(folder, "sym*"))
	if len(files) == 0 {
		return nil, cmp.Or(err, fmt.Errorf(`%s has no file named like sym0.parquet; "go doc ./examples/tsinghua" says how to make them`, folder))
	}
	for _, file := range files {
		own, err := datesOf(file)
		if err != nil {
			return nil, err
		}
		jobs = append(jobs, own...)
	}
	return jobs, nil
}

func datesOf(file string) (jobs []job, err error) {
	whole, err := open(file, "09:40-11:20,13:10-14:50", analysis.Defaults())
	if err != nil {
		return nil, err
	}
	for date, samples := range analysis.ByDate(whole.Samples) {
		day := func() (evidence.Subject, error) { return evidence.Subject{Sampled: whole.WithSamples(samples)}, nil }
		jobs = append(jobs, job{filepath.Base(file), date, len(jobs), day})
	}
	return jobs, nil
}

func open(name, hours string, s analysis.Settings) (*analysis.Sampled, error) {
	src, err := source.Locate(name)
	if err == nil && hours != "" {
		s.Read.Sampling.Hours, err = book.ParseHours(hours)
	}
	if err != nil {
		return nil, err
	}
	return analysis.Open(src, s)
}

// namedDay is a day of the catalogue, with the names of its files in a folder of local copies.
type namedDay struct{ name, file, trades string }

var otherDays = []namedDay{
	{"rts-20131210", "moex/Stock.RTS-12.13_FT.2013-12-10.qsh", ""},
	{"sse-600519-20230201", "china/sse_600519_20230201.csv.gz", ""},
	{"sse-600519-20230202", "china/sse_600519_20230202.csv.gz", ""},
	{"szse-000333-20230201", "china/szse_000333_20230201.csv.gz", ""},
	{"szse-000333-20230202", "china/szse_000333_20230202.csv.gz", ""},
	{"bitstamp-20150501", "bitstamp/2015-05-01.log.bz2", ""},
}

const fiveOrders, fiveTrades = "shanghai-orders/SHorders.zip", "shanghai-orders/SHtrans.zip"

var orderDays = []namedDay{
	{"sse-600519-20230201-orders", "shanghai-orders/20230201.zip", ""},
	{"sse-600536-20230711-orders", fiveOrders, fiveTrades},
	{"sse-600761-20230711-orders", fiveOrders, fiveTrades},
	{"sse-600961-20230711-orders", fiveOrders, fiveTrades},
	{"sse-601825-20230711-orders", fiveOrders, fiveTrades},
	{"sse-605580-20230711-orders", fiveOrders, fiveTrades},
}

// namedJobs opens each day from the folder, or else from the catalogue.
// The jobs have no dates: the order-by-order days have only two, which are too few to allow for.
func namedJobs(named []namedDay, folder string) (jobs []job, err error) {
	for _, n := range named {
		listed, _ := datasets.Find(n.name)
		name, s := filepath.Join(folder, n.file), analysis.Defaults()
		if _, missing := os.Stat(name); folder != "" && missing == nil {
			s.Read.Feed.Symbol = listed.Symbol
			if n.trades != "" {
				s.Read.Feed.Trades = filepath.Join(folder, n.trades)
			}
		} else {
			name = n.name
			if _, err := download.Fetch(context.Background(), listed, os.Stderr); err != nil {
				return nil, err
			}
		}
		day, err := open(name, listed.Hours, s)
		if err != nil {
			return nil, err
		}
		trials := func(s fill.Settings) ([]fill.Trial, error) {
			s.Tick = day.Census.Tick
			trials, _, err := day.Trials(s)
			return trials, err
		}
		jobs = append(jobs, job{stock: n.name, open: func() (evidence.Subject, error) { return evidence.Subject{Sampled: day, Trials: trials}, nil }})
	}
	return jobs, nil
}
