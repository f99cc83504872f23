package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/go-lob/lobnb/datasets/download"
	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/feed"
)

// fdaxName is what "lobnb fetch" calls Eurex's delayed files, and the folder that they go into.
const fdaxName = "fdax"

var fdaxFlags = []flagSpec{
	{"accept-terms", "", "for fdax: say that you have read and accept Deutsche Börse's terms"},
	{"symbol", "NAME", "for fdax: the contract to keep, such as FDAX@2026-06-19 or a product's ISIN (default FDAX, with all its expiries)"},
	{"date", "YYYY-MM-DD", "for fdax: take only this day, or with the word yesterday the last one before today"},
	{"follow", "", "for fdax: go on collecting each new minute, until interrupted"},
	{"lenient", "", "for fdax: go on collecting even if rows are not understood"},
}

func (in *invocation) fetchFDAX() error {
	eurex := download.Eurex{
		AcceptTerms: true, Folder: cmp.Or(in.values["out"], fdaxName),
		Contract: in.values["symbol"], Date: in.values["date"], Follow: in.given("follow"), Lenient: in.given("lenient"),
	}
	delete(in.values, "out") // the table is printed
	if err := eurex.Validate(); err != nil {
		return usageError{err}
	}
	if eurex.Folder == "-" {
		return usagef("the minutes cannot be printed: give --out a folder")
	}
	if eurex.AcceptTerms = in.given("accept-terms"); !eurex.AcceptTerms {
		return usagef("%w\nIf you do, add --accept-terms.", eurex.Validate())
	}
	if !eurex.Lenient {
		eurex.Saved = checkMinute
	}
	minutes, err := eurex.Collect(in.ctx, in.log())
	if err != nil {
		return err
	}
	if minutes.Rows == 0 && minutes.OtherRows > 0 {
		in.warnings = append(in.warnings, fmt.Sprintf("none of the %d rows that came is of %s", minutes.OtherRows, cmp.Or(eurex.Contract, "FDAX")))
	}
	t := lobnb.NewTable("name", "path", "fetched", "present", "missing", "rows")
	return in.writeFrame(t.Add(fdaxName, eurex.Folder, minutes.Fetched, minutes.Present, minutes.Missing, minutes.Rows).Frame())
}

// checkMinute reads a minute that has just come, so that a new layout shows at once and not after a day's download.
func checkMinute(path string) error {
	r, err := feed.Open(path, feed.Options{Events: true, AllSymbols: true})
	if err == nil {
		for r.NextEvent() != nil {
		}
		err = errors.Join(r.Err(), r.Close())
	}
	if err != nil {
		return fmt.Errorf("%w\nThe file has been kept, and --lenient collects the rest before they expire", err)
	}
	return nil
}
