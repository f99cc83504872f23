//go:build compat

package compat_test

import (
	"encoding/csv"
	"encoding/json"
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

// checkOutcome checks that today's run ended as the release's did, wrote all of
// its files, and has its values in every table.
func (v version) checkOutcome(t *testing.T, released, got outcome) {
	t.Helper()
	if got.status != released.status {
		t.Fatalf("exit status %d, but %d in release %s: %s", got.status, released.status, v, got.stderr)
	}
	v.checkTable(t, "standard output", released.stdout, got.stdout)
	for _, name := range slices.Sorted(maps.Keys(released.files)) {
		content, written := got.files[name]
		if !written {
			t.Errorf("%s is no longer written", name)
		} else if strings.HasSuffix(name, ".csv") || isJSONTable(released.files[name]) {
			v.checkTable(t, name, released.files[name], content)
		}
	}
}

// checkTable checks that a table in CSV or JSON starts with the released columns, and has their values.
func (v version) checkTable(t *testing.T, name, released, got string) {
	t.Helper()
	isScript := strings.HasPrefix(released, "#") // of completion, which may be written anew
	if got == released || isScript && got != "" {
		return
	}
	parse := parseCSV
	if isJSONTable(released) {
		parse = parseJSON
	}
	if err := v.compareTables(t.Name()+": "+name, parse(t, released), parse(t, got)); err != nil {
		t.Errorf("%s, beside release %s: %v", name, v, err)
	}
}

func parseCSV(t *testing.T, text string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	must(t, err)
	return rows
}

func isJSONTable(text string) bool { return strings.HasPrefix(text, `{"columns"`) }

// parseJSON requires the five keys of version 1. Its cells stay JSON, so that their types count.
func parseJSON(t *testing.T, text string) [][]string {
	t.Helper()
	var table struct {
		Columns         []string
		Rows            []map[string]json.RawMessage
		Summary         *string
		Notes, Warnings []string
	}
	must(t, json.Unmarshal([]byte(text), &table))
	if table.Rows == nil || table.Summary == nil || table.Notes == nil || table.Warnings == nil {
		t.Errorf("a key is missing or null in %.200s", text)
	}
	rows := [][]string{table.Columns}
	for _, object := range table.Rows {
		var row []string
		for _, column := range table.Columns {
			row = append(row, string(object[column]))
		}
		rows = append(rows, row)
	}
	return rows
}

func (v version) compareTables(where string, released, got [][]string) error {
	if len(released) == 0 || len(got) == 0 {
		return fmt.Errorf("%d lines, but %d in the release", len(got), len(released))
	}
	header := released[0]
	if len(got[0]) < len(header) || !slices.Equal(got[0][:len(header)], header) {
		return fmt.Errorf("the columns are %v, but %v in the release", got[0], header)
	}
	corrected := v.corrected(where)
	if corrected[anyRows] > 0 {
		return nil
	}
	for _, row := range slices.Concat(released[1:], got[1:]) {
		isMessage := slices.Contains([]string{"note", "warning"}, strings.Trim(row[0], `"`))
		for j, column := range header {
			if isMessage && j > 0 || math.IsInf(corrected[column], 1) {
				row[j] = ""
			}
		}
	}
	if slices.Contains(lists, header[0]) {
		return compareLists(released, got)
	}
	if header[0] == "period" && v == "8703450" {
		return compareCalmPeriods(released, got)
	}
	if header[0] == "analysis" { // The word "all" has come to stand for more analyses, whose rows go last.
		got = got[:min(len(got), len(released))]
	}
	if len(got) != len(released) {
		return fmt.Errorf("%d lines, but %d in the release", len(got), len(released))
	}
	warnings := slices.Index(header, "warnings")
	for i, row := range released {
		// A day may gain warnings, and they may be reworded, but it must not lose them.
		if warnings >= 0 && got[i][warnings] != "" {
			row[warnings] = got[i][warnings]
		}
		for j, column := range header {
			if most, ok := corrected[column]; ok && math.Abs(number(row[j])-number(got[i][j])) <= most {
				row[j] = got[i][j]
			}
		}
		if j := firstDifference(row, got[i]); j >= 0 {
			return fmt.Errorf("line %d has %s = %q, but %q in the release", i+1, header[j], got[i][j], row[j])
		}
	}
	return nil
}

// compareCalmPeriods allows one of the two default periods to differ. The first release's
// second was often the first one's neighbour, where the paper compares two regimes. The calmest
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
	x, y := number(released), number(got)
	return math.Abs(x-y) <= tolerance*min(math.Abs(x), math.Abs(y))
}

// number returns NaN for a cell that is not one.
func number(cell string) float64 {
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}
