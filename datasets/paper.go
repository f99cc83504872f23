// Package datasets holds the tables printed in Langnau and Punchev (2011), and
// a catalogue of real order books that can be downloaded.
package datasets

import _ "embed" // for the paper's tables

var (
	//go:embed paper/raw_excerpt.csv
	rawExcerpt string
	//go:embed paper/printed_snapshots.csv
	printedSnapshots string
	//go:embed paper/daily_statistics.csv
	dailyStatistics string
)

// RawExcerpt returns the paper's figure 15: 31 level updates of the DAX future
// on 20 August 2010, as semicolon-separated text with a header.
func RawExcerpt() string { return rawExcerpt }

// PrintedSnapshots returns the paper's figure 16, the nine snapshots that it
// rebuilds from RawExcerpt, as CSV. An empty level is printed as zeros.
func PrintedSnapshots() string { return printedSnapshots }

// DailyStatistics returns the paper's figures 12 and 13, without their mean
// row, as CSV: the mean and standard deviation of r and U on each of 50 days.
func DailyStatistics() string { return dailyStatistics }
