package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

var checkCommand = command{
	name: "check", operand: "FILE",
	summary: "say what a file holds, and which settings suit it",
	details: `Reads a file and reports on it. Run it first on data that is new to you. The report gives
the format, the kind of data, the instruments, the first and last times, the number of levels,
the tick size and any gaps.

A note counts something that was skipped, repaired or guessed, and gives its first example. A
warning says that the data looks wrong or that a setting does not suit it, and what to try. The
exit status is 0 if the file can be read, even if there are warnings.

On a terminal the report is laid out for reading. A pipe or a file gets a table with the columns
item and value.`,
	examples: []string{"lobnb check book.csv.gz", "lobnb check ticks.zip --symbol 300122.SZ --step 10s"},
	flags:    withOpenFlags(),
	run: func(in *invocation) error {
		var sampled *analysis.Sampled
		day, err := in.read(func(d *analysis.Sampled) (source.Plan, error) {
			sampled = d
			return advice.InStretches(d, source.Plan{}, source.MostSamples()/8), nil
		})
		if err = cmp.Or(err, in.checkTrades(sampled)); err != nil {
			return err
		}
		report := day.Report()
		if report.Feed.OrdersApart && sampled.TradesFault == "" {
			notes, err := day.FlowNotes()
			report.Warnings = append(report.Warnings, advice.OnNotes(notes)...)
			if err != nil {
				report.Warnings = append(report.Warnings, "its order flow was not read: "+err.Error())
			}
		}
		if isTerminal(in.stdout) && !in.given("out") && !in.wantsJSON() {
			_, err := io.WriteString(in.stdout, readable(report))
			return err
		}
		in.remarks.Notes = generic.Map(report.Feed.Notes, feed.Note.String)
		in.remarks.Warnings = report.Warnings
		return in.writeFrame(report.Frame())
	},
}

// readable lays out the rows of a report's table under headings.
func readable(report lobnb.Report) string {
	var facts, unsampled, notes, warnings strings.Builder
	for _, row := range report.Frame().Records()[1:] {
		item, value := row[0], row[1]
		reason, isUnsampled := strings.CutPrefix(item, "not sampled: ")
		switch {
		case item == "note":
			notes.WriteString(wrap("  - ", value))
		case item == "warning":
			warnings.WriteString(wrap("  - ", value))
		case isUnsampled:
			unsampled.WriteString(wrap(fmt.Sprintf("  %-18s ", reason), value))
		default:
			facts.WriteString(wrap(fmt.Sprintf("  %-18s ", item), value))
		}
	}
	text := "What the file holds:\n" + facts.String() +
		section("Snapshots that were not sampled", unsampled.String()) +
		section("Notes on what was skipped, repaired or guessed", notes.String()) +
		section("Warnings", warnings.String())
	if len(report.Warnings) == 0 {
		text += "\nThere are no warnings.\n"
	}
	return text
}
