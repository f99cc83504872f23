package main

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestFiguresAreNamedByThePapersNumbers(t *testing.T) {
	writeStudyInput(t, 1, 0)
	var listing bytes.Buffer
	if status := run(strings.Fields("figures in/20240101.csv --out f --image svg --side bid --steps 3"), &listing, io.Discard); status != 0 {
		t.Fatalf("status %d", status)
	}
	written := folderContents("f")
	for name := range written {
		if !strings.Contains(listing.String(), name) || strings.Contains(written[name], "</svg>") == strings.HasSuffix(name, "daily-table.csv") {
			t.Errorf("%s is not listed, or not a picture", name)
		}
	}
	for _, number := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 14} {
		if !strings.Contains(listing.String(), fmt.Sprintf("\n%d,f/figure-%02[1]d-", number)) || len(written) != 15 {
			t.Errorf("figure %d is missing from\n%s", number, &listing)
		}
	}
	for args, want := range map[string]int{"synthetic": 2, "synthetic --out g --image gif": 2, "synthetic --out g --side up": 2, "in/bad.csv --out g": 1} {
		if status := run(strings.Fields("figures "+args), io.Discard, io.Discard); status != want || len(folderContents("g")) > 0 {
			t.Errorf("%s: status %d, want %d", args, status, want)
		}
	}
}
