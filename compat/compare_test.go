//go:build compat

package compat_test

import (
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// tolerance is relative. It allows for sums taken in another order.
const tolerance = 1e-9

// lists names, by their first column, the tables that may gain rows: the data
// report, the catalogue and the list of figures.
var lists = []string{"item", "name", "figure"}

// corrected names the columns of the regressions that rest on the slope's standard
// error. The release's was too small: its 5% test rejected on up to 45% of random walks.
var corrected = []string{"std_err", "lags", "t", "p"}

// checkOutcome checks that today's run ended as the release's did, wrote all of
// its files, and has its values in every table.
func checkOutcome(t *testing.T, released, got outcome) {
	t.Helper()
	if got.status != released.status {
		t.Fatalf("exit status %d, but %d in the release: %s", got.status, released.status, got.stderr)
	}
	checkTable(t, "standard output", released.stdout, got.stdout)
	for _, name := range slices.Sorted(maps.Keys(released.files)) {
		content, written := got.files[name]
		if !written {
			t.Errorf("%s is no longer written", name)
		} else if strings.HasSuffix(name, ".csv") {
			checkTable(t, name, released.files[name], content)
		}
	}
}

// checkTable checks that a CSV table starts with the released columns, and has their values.
func checkTable(t *testing.T, name, released, got string) {
	t.Helper()
	if got == released {
		return
	}
	if err := compareTables(parseCSV(t, released), parseCSV(t, got)); err != nil {
		t.Errorf("%s: %v", name, err)
	}
}

func parseCSV(t *testing.T, text string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	must(t, err)
	return rows
}

func compareTables(released, got [][]string) error {
	if len(released) == 0 || len(got) == 0 {
		return fmt.Errorf("%d lines, but %d in the release", len(got), len(released))
	}
	header := released[0]
	if len(got[0]) < len(header) || !slices.Equal(got[0][:len(header)], header) {
		return fmt.Errorf("the columns are %v, but %v in the release", got[0], header)
	}
	if slices.Contains(lists, header[0]) {
		return compareLists(released, got)
	}
	if header[0] == "period" {
		return compareCalmPeriods(released, got)
	}
	if len(got) != len(released) {
		return fmt.Errorf("%d lines, but %d in the release", len(got), len(released))
	}
	isRegression := slices.Contains(header, "signal") && slices.Contains(header, "horizon")
	for i, row := range released {
		for j, column := range header {
			// The release let stale books and spikes pass. Warnings of those come before its own.
			warnsOfMore := column == "warnings" && strings.HasSuffix(got[i][j], row[j])
			if warnsOfMore || isRegression && slices.Contains(corrected, column) {
				got[i][j] = row[j]
			}
		}
		if j := firstDifference(row, got[i]); j >= 0 {
			return fmt.Errorf("line %d has %s = %q, but %q in the release", i+1, header[j], got[i][j], row[j])
		}
	}
	return nil
}

// compareCalmPeriods allows one of the two default periods to differ. The release's second
// was often the first one's neighbour, where the paper compares two regimes. The calmest
// period and the whole day must be as they were.
func compareCalmPeriods(released, got [][]string) error {
	header, wholeDay := released[0], released[len(released)-1]
	if len(released) != 4 {
		return compareLists(released, got)
	}
	if compareLists([][]string{header, released[1], wholeDay}, got) == nil {
		return nil
	}
	return compareLists([][]string{header, released[2], wholeDay}, got)
}

// compareLists looks for the released rows in their order, with any others between them.
func compareLists(released, got [][]string) error {
	for _, row := range released {
		i := slices.IndexFunc(got, func(other []string) bool { return firstDifference(row, other) < 0 })
		if i < 0 {
			return fmt.Errorf("the release's row %q is not among %q", row, got)
		}
		got = got[i+1:]
	}
	return nil
}

// firstDifference returns the first released column in which two rows differ, or -1.
func firstDifference(released, got []string) int {
	for j, cell := range released {
		if cell != got[j] && !areClose(cell, got[j]) {
			return j
		}
	}
	return -1
}

func areClose(released, got string) bool {
	x, errX := strconv.ParseFloat(released, 64)
	y, errY := strconv.ParseFloat(got, 64)
	return errX == nil && errY == nil && math.Abs(x-y) <= tolerance*min(math.Abs(x), math.Abs(y))
}
