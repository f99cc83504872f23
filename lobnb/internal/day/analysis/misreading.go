package analysis

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Misreading says why most of the snapshots are unusable, if their layout seems to have been
// misread, and which option reads it right. Otherwise it returns "".
func (d *Sampled) Misreading() string {
	f := d.Findings
	if f.Inverted.Count > (f.Snapshots-f.OneSided.Count)*4/5 {
		if slices.Contains([]string{"itch", "qscalp"}, d.Feed.Format) { // whose sides no option can mistake
			return fmt.Sprintf("the bid is above the ask in %d of the %d snapshots, first at %s, so the file lacks some of the changes to its book, "+
				"as a random sample of them would", f.Inverted.Count, f.Snapshots, f.Inverted.First)
		}
		return fmt.Sprintf("bid and ask seem swapped: the bid is above the ask in %d of the %d snapshots, first at %s; %s",
			f.Inverted.Count, f.Snapshots, f.Inverted.First, d.swapAdvice())
	}
	// A real book that loses a side does not flip straight to the other.
	if f.Turns >= max(5, f.OneSided.Count/10) && f.OneSided.Count >= f.Snapshots/10 && !d.Settings.Read.Feed.CarrySides {
		return fmt.Sprintf("%d of the %d snapshots have only a bid or only an ask, first at %s, and are not sampled; "+
			"if a row gives only the side that changed, --carry-sides (lobnb.CarrySides) lets the other side stand",
			f.OneSided.Count, f.Snapshots, f.OneSided.First)
	}
	return ""
}

// swapAdvice spells out the columns with the sides exchanged, together with any that the user has named.
func (d *Sampled) swapAdvice() string {
	if len(d.Feed.LevelColumns) == 0 {
		return `in a table, name the columns the other way round with --columns (lobnb.Columns)`
	}
	columns := map[string]string{}
	maps.Copy(columns, d.Settings.Read.Feed.Columns)
	for role, name := range d.Feed.LevelColumns {
		columns[strings.NewReplacer("bid", "ask", "ask", "bid").Replace(role)] = name
	}
	var pairs []string
	for _, role := range slices.Sorted(maps.Keys(columns)) {
		pairs = append(pairs, role+"="+columns[role])
	}
	return fmt.Sprintf("--columns '%s' (lobnb.Columns) reads them the other way round", strings.ReplaceAll(strings.Join(pairs, ","), "'", `'\''`))
}
