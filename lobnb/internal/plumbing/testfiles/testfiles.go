// Package testfiles finds the files that tests read: made-up cases in the checkout,
// and real order books in the folder "shared" beside it.
package testfiles

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// Shared returns the path of a file under ../shared, such as
// "data/china/tick.zip". It skips the test if ../shared/data is absent, and
// fails it if that folder is there without the file.
func Shared(tb testing.TB, name string) string {
	tb.Helper()
	shared := filepath.Join(Root(tb), "..", "shared")
	if _, err := os.Stat(filepath.Join(shared, "data")); err != nil {
		tb.Skip("needs the real order books in ../shared/data, which are not part of the repository")
	}
	return existing(tb, shared, name)
}

// Case returns the path of a made-up file or folder under lobnb/testdata/cases,
// such as "flow/control/book.csv". It fails the test if there is none.
func Case(tb testing.TB, name string) string {
	tb.Helper()
	return existing(tb, filepath.Join(Root(tb), "lobnb", "testdata", "cases"), name)
}

func existing(tb testing.TB, folder, name string) string {
	tb.Helper()
	path := filepath.Join(folder, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		tb.Fatal(err)
	}
	return path
}

// Root returns the top folder of the checkout.
func Root(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			tb.Fatal("no go.mod above the working directory")
		}
		dir = filepath.Dir(dir)
	}
}

// Row is one line of a CSV file, by column name.
type Row map[string]string

// Float returns a cell as a number, or NaN if it is empty. It panics on a
// column that does not exist, so that a misspelt name cannot pass as missing.
func (r Row) Float(column string) float64 {
	cell, ok := r[column]
	if ok && cell == "" {
		return math.NaN()
	}
	v, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		panic("column " + column + ": " + err.Error())
	}
	return v
}

// ReadCSV returns the rows of a CSV file with a header.
func ReadCSV(tb testing.TB, path string) []Row {
	tb.Helper()
	f, err := os.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	records, err := csv.NewReader(f).ReadAll()
	if err != nil || len(records) < 2 {
		tb.Fatalf("%s: %d lines, error %v", path, len(records), err)
	}
	rows := make([]Row, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = Row{}
		for j, name := range records[0] {
			rows[i][name] = record[j]
		}
	}
	return rows
}
