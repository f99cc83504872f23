package main

import (
	"io"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/feed"
)

var snapshotsCommand = command{
	name: "snapshots", operand: "FILE",
	summary: "the rebuilt book at each time stamp",
	details: `Prints every snapshot, usable or not: time, then bid_price_k, ask_price_k, bid_size_k
and ask_size_k from k = 0. An empty level has empty cells. The sampling flags, from
--step on, are accepted and change nothing here.`,
	examples: []string{"lobnb snapshots 20100820.csv", "lobnb snapshots --levels 3 book.csv.gz --out top3.parquet"},
	flags:    withOpenFlags(),
	run: func(in *invocation) error {
		options, err := in.inputOptions()
		if err != nil {
			return err
		}
		path, err := in.destination()
		if err != nil {
			return err
		}
		var report feed.Report
		if isParquet(path) {
			report, err = lobnb.SaveSnapshots(path, in.operand, options...)
		} else {
			err = in.write(func(w io.Writer) (err error) {
				report, err = lobnb.WriteSnapshots(w, in.operand, options...)
				return err
			})
		}
		if err == nil {
			in.tellNotes(report)
		}
		return err
	},
}
