//go:build compat

package compat_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var inputFolder = filepath.Join(built, "inputs")

// inputs returns a folder of small files, from 08:00 to 10:00, each written so as to need some flag.
func inputs(t *testing.T) string {
	t.Helper()
	return once(t, inputFolder, func() string {
		must(t, os.MkdirAll(inputFolder, 0o755))
		writeBooks(t)
		writeOrderFlow(t)
		writeInput(t, "list.txt", filepath.Join(inputFolder, "dated.csv")+"\n")
		// This stands in for Slurm, which .ci/slurm tries for real.
		writeInput(t, "sbatch", "#!/bin/sh\nprintf '%s\\n' \"$@\" | grep -e --partition >sbatch.txt\nexit 1\n")
		return inputFolder
	})
}

func writeInput(t *testing.T, name, content string) {
	must(t, os.WriteFile(filepath.Join(inputFolder, name), []byte(content), 0o755))
}

// writeBooks thins out the synthetic day, and gives it a running volume.
func writeBooks(t *testing.T) {
	lines := strings.Split(latest.run(t, "snapshots synthetic").succeeded(t).stdout, "\n")
	header := lines[0] + ",total_volume\n"
	var rows []string
	var dated, ambiguous, symbols string
	for i := 1; lines[i] < "10:00"; i += 60 {
		volume := fmt.Sprintf(",%d\n", i/60)
		rows = append(rows, lines[i]+volume)
		dated += "2024-02-01T" + offTheHalves(lines[i]) + volume
		ambiguous += "01/02/2024 " + lines[i] + volume
		symbols += "A," + lines[i] + volume + "B," + lines[i+30] + volume
	}
	undated := strings.Join(rows, "")
	withRow := func(row string) string { // in place of one that is sampled at 09:00:00
		changed := slices.Clone(rows)
		i := slices.IndexFunc(rows, func(row string) bool { return row >= "09:00" }) - 1
		cells := strings.Split(rows[i], ",")
		changed[i] = cells[0] + "," + row + "," + cells[len(cells)-1]
		return header + strings.Join(changed, "")
	}
	half := len(rows) / 2
	for name, content := range map[string]string{
		"undated.csv":   header + undated,
		"dated.csv":     header + dated,
		"ambiguous.csv": header + ambiguous,
		"symbols.csv":   "symbol," + header + symbols,
		"renamed.csv":   strings.ReplaceAll(header, "bid_price_", "left") + undated,
		"corrupt.csv":   header + strings.Replace(undated, "\n09:", "\n?9:", 1),
		"unsorted.csv":  header + strings.Join(slices.Concat(rows[half:], rows[:half]), ""),
		"one-sided.csv": withRow("5000,,1," + strings.Repeat(",", 20)),
		"spike.csv":     withRow("9000,9001,1,1" + strings.Repeat(",", 20)),
	} {
		writeInput(t, name, content)
	}
}

// offTheHalves gives a row its zone, and adds 0.01 to its prices. Halves survive
// rounding to float32, and would hide it.
func offTheHalves(row string) string {
	cells := strings.Split(row, ",")
	cells[0] += "Z"
	for i := 1; i < len(cells); i += 4 {
		for side, cell := range cells[i : i+2] {
			if price, err := strconv.ParseFloat(cell, 64); err == nil {
				cells[i+side] = fmt.Sprintf("%.2f", price+0.01)
			}
		}
	}
	return strings.Join(cells, ",")
}

// writeOrderFlow writes a market with every order, and the same as snapshots and their trades.
func writeOrderFlow(t *testing.T) {
	orders := latest.run(t, "simulate --rate 1").succeeded(t).stdout
	const tenOClock = "\n17358120" // the first digits of its Unix time
	writeInput(t, "orders.csv", orders[:strings.Index(orders, tenOClock)+1])
	for name, args := range map[string][]string{"book.csv": {"snapshots", "--levels", "6"}, "trades.csv": {"trades"}} {
		tool(t, inputFolder, latest.command(t), append(args, "orders.csv", "--out", name)...)
	}
}
