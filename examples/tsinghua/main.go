// Tsinghua converts the order books behind docs/results/findings.md to snapshot files, one for each stock.
// It is also a worked example of lobnb.FromSnapshots. For a source of your own, keep convert and
// the shape of snapshots, and replace the rest.
//
// The data is that of Tsinghua's mid-price prediction challenge, which ZHANG Yue publishes under
// the MIT licence: ten unnamed Chinese stocks, with five levels every 3 seconds. It takes 1.5 GB.
//
//	git clone https://github.com/tyouraku/THU_FBDQA_MMPchallenge ../thu
//	git -C ../thu checkout 63fc52f33c94e59d6786267fb02661708e61abb9
//	go run ./examples/tsinghua ../thu/data ../tsinghua
//
// The publisher hides prices, sizes and dates. Prices are recovered in yuan. Sizes stay as they
// are published, as a share of the stock's float. The dates are invented: day 0 is 2000-01-03, and
// the others are the weekdays that follow. Times are on the exchange's clock, but marked as UTC.
//
// A half-day that cannot be converted is reported, and its stock is then not saved.
package main

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: go run ./examples/tsinghua PUBLISHERS_DATA_FOLDER OUT_FOLDER")
		os.Exit(2)
	}
	if err := run(os.Stdout, os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// run converts every stock that it can, and returns the errors of the others.
func run(w io.Writer, dataFolder, outFolder string) error {
	stocks, err := listHalfDays(dataFolder)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(outFolder, 0o777); err != nil {
		return err
	}
	_, _ = fmt.Fprintln(w, "The dates are invented (weekdays from 2000-01-03), and sizes are shares of the float.")
	var failures []error
	for _, stock := range slices.Sorted(maps.Keys(stocks)) {
		path := filepath.Join(outFolder, stock+".parquet")
		if err := convert(stock, stocks[stock], path); err != nil {
			failures = append(failures, fmt.Errorf("%s was not saved: %w", path, err))
			continue
		}
		_, _ = fmt.Fprintf(w, "%s: %d half-days\n", path, len(stocks[stock]))
	}
	return errors.Join(failures...)
}

// convert saves one stock. FromSnapshots checks the snapshots and keeps a sample every 30 seconds.
// A Day can hold at least 400,000 samples, and a stock here has some 32,000.
func convert(stock string, halves []halfDay, path string) error {
	day, err := lobnb.FromSnapshots(stock, snapshots(halves))
	if err != nil {
		return err
	}
	return day.SaveSnapshots(path)
}

// snapshots joins half-days, with only one of them in memory at a time. SaveSnapshots ranges over
// the sequence a second time, so all the reading happens inside it, from the beginning.
func snapshots(halves []halfDay) iter.Seq2[book.Snapshot, error] {
	return func(yield func(book.Snapshot, error) bool) {
		for _, half := range halves {
			books, err := half.read()
			if err != nil {
				yield(book.Snapshot{}, fmt.Errorf("%s: %w", half.path, err))
				return
			}
			for _, s := range books {
				if !yield(s, nil) {
					return
				}
			}
		}
	}
}
