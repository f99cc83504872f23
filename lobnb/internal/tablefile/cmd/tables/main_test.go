//go:build !lobnb_cell

package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile/helper"
)

func goCommand(t *testing.T, args ...string) string {
	t.Helper()
	out, err := exec.Command("go", args...).CombinedOutput()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", args[0], err, out)
	}
	return string(out)
}

func TestOnlyCellsLeaveOutTheLibraries(t *testing.T) {
	program := goCommand(t, "list", "-deps", "../../../..")
	cell := goCommand(t, "list", "-deps", "-tags=lobnb_cell", "../../../..", "../../../../interact")
	for _, library := range []string{"parquet-go", "brotli", "lz4", "flatbuffers", "excelize"} {
		if !strings.Contains(program, library) || strings.Contains(cell, library) {
			t.Errorf("%s must be linked in an ordinary program, and not in a cell", library)
		}
	}
}

func TestTheReadersAndTheWriterPassTheirTestsThroughTheHelper(t *testing.T) {
	program := filepath.Join(t.TempDir(), "tables.exe")
	goCommand(t, "build", "-buildvcs=false", "-o", program, ".")
	t.Setenv(helper.Variable, program)
	goCommand(t, "test", "-count=1", "-vet=off", "-tags=lobnb_cell", "../../parquet", "../../xlsx")
}
