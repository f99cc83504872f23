package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/datasets/download"
	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
)

var stockHours = lobnb.Hours("09:40-11:20,13:10-14:50")

// stockDays reads the file of each stock in a folder, and returns each of its dates.
func stockDays(folder string) (days []day, err error) {
	files, err := filepath.Glob(filepath.Join(folder, "sym*"))
	if len(files) == 0 {
		return nil, cmp.Or(err, fmt.Errorf(`%s has no file named like sym0.parquet; "go doc ./examples/tsinghua" says how to make them`, folder))
	}
	for _, file := range files {
		own, err := datesOf(file)
		if err != nil {
			return nil, err
		}
		days = append(days, own...)
	}
	return days, nil
}

// datesOf samples each date of a file. The days keep their snapshots, so that they can be read again.
func datesOf(file string) (days []day, err error) {
	r, err := feed.Open(file, feed.Options{})
	if err != nil {
		return nil, err
	}
	defer func() { _ = r.Close() }() // it was only read
	for more := r.Next(); more; {
		var snapshots []book.Snapshot
		for date := r.Snapshot().Date(); more && r.Snapshot().Date() == date; more = r.Next() {
			snapshots = append(snapshots, r.Snapshot().Clone())
		}
		d := day{stock: filepath.Base(file), date: snapshots[0].Time.Format(time.DateOnly), number: len(days)}
		d.data, err = lobnb.FromSnapshots(d.stock, func(yield func(book.Snapshot, error) bool) {
			for _, s := range snapshots {
				if !yield(s, nil) {
					return
				}
			}
		}, stockHours)
		if err != nil {
			return nil, err
		}
		days = append(days, d)
	}
	// A stock that stays at its price limit all day has no samples.
	return slices.DeleteFunc(days, func(d day) bool { return len(d.data.Samples()) == 0 }), r.Err()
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

// unseenStocks returns the Chinese days that played no part in choosing the drift's inputs, each under its stock's code.
// The first day of orders is left out, since it is one of the others too.
func unseenStocks(others, orders []day) (days []day) {
	for _, d := range slices.Concat(others, orders[1:]) {
		if code := chineseCode(d.stock); code != "" {
			days = append(days, day{stock: code, data: d.data})
		}
	}
	return days
}

// chineseCode returns the stock's code in a name of the catalogue, or "" for a day of another market.
func chineseCode(name string) string {
	if parts := strings.Split(name, "-"); parts[0] == "sse" || parts[0] == "szse" {
		return parts[1]
	}
	return ""
}

// localDays are not in the catalogue, so they are used only if the folder has them, and only for the drift.
var localDays = []struct{ name, file, hours string }{
	{"gazp-20170424", "moex/GAZP.2017-04-24.Quotes.qsh", "10:00-18:40"},
	{"esh4-20231225", "databento/esh4-glbx-mdp3-20231225.mbo.dbn.zst", "23:00-23:59"},
}

func daysIn(folder string) (days []day, err error) {
	for _, l := range localDays {
		data, err := lobnb.Open(filepath.Join(folder, l.file), lobnb.Hours(l.hours))
		if errors.Is(err, fs.ErrNotExist) {
			fmt.Fprintf(os.Stderr, "The page will lack %s, since the folder of -days has no %s.\n", l.name, l.file)
			continue
		} else if err != nil {
			return nil, err
		}
		days = append(days, day{stock: l.name, data: data})
	}
	return days, nil
}

// namedDays opens each day from the folder, or else from the catalogue.
// They get no dates: the order-by-order days have only two, which are too few to allow for.
func namedDays(named []namedDay, folder string) (days []day, err error) {
	for _, n := range named {
		listed, _ := datasets.Find(n.name)
		name, options := filepath.Join(folder, n.file), []lobnb.Option{lobnb.Symbol(listed.Symbol)}
		if listed.Hours != "" {
			options = append(options, lobnb.Hours(listed.Hours))
		}
		if _, missing := os.Stat(name); folder == "" || missing != nil {
			name = n.name
			if _, err := download.Fetch(context.Background(), listed, os.Stderr); err != nil {
				return nil, err
			}
		} else if n.trades != "" {
			options = append(options, lobnb.Trades(filepath.Join(folder, n.trades)))
		}
		data, err := lobnb.Open(name, options...)
		if err != nil {
			return nil, err
		}
		days = append(days, day{stock: n.name, data: data})
	}
	return days, nil
}
