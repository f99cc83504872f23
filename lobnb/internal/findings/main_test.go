package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/internal/testfiles"
)

// One column stands for all: Bitstamp's is slow, and its r is chaotic.
func TestThePageShowsWhatTheCommandPrints(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testfiles.Root(t), "docs", "findings.md"))
	if err != nil {
		t.Fatal(err)
	}
	var table strings.Builder
	if err := writeTable(&table, []string{testfiles.Shared(t, "data/china/sse_600519_20230201.csv.gz")}); err != nil || table.Len() < 500 {
		t.Fatal(table.String(), err)
	}
	for row := range strings.Lines(table.String()) {
		if !strings.Contains(string(page), strings.TrimSpace(row)) {
			t.Errorf("docs/findings.md lacks %q", row)
		}
	}
}
