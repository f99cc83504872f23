package lobnb_test

import (
	"go/build"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// flow lists every package after all those that it may import. Each line starts with the folder of the others.
var flow = packagesIn(`
	internal eurexfile tilde
	lobnb/internal/render phrase cell progress
	lobnb/internal/plumbing generic memory ahead temporary atomicfile filename testfiles
	lobnb/internal/numeric solve stats random laplace likelihood
	lobnb/internal/tablefile helper zones parquet xlsx cmd/tables
	lobnb book stream
	lobnb/feed/internal report scan stamp header clock live unpack sink input table format replay agree trades
	lobnb/feed/internal binance bitstamp bybit databento/dbn databento eurex itch lobster long orders qscalp shanghai snapshots updates
	lobnb feed realized gbm kou hyper regime impatience forecast micro drift queue fill backtest synth chart
	datasets . download internal/fetch
	lobnb/internal tablefile render/display
	lobnb/internal/day cache screen source analysis advice experiment
	lobnb/internal study/evidence study render/figure study/daily
	lobnb . frame interact watch cmd/lobnb
	. tools/findings examples/tsinghua bench/probe`)

func packagesIn(lines string) (packages []string) {
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		names := strings.Fields(line)
		for _, name := range names[1:] {
			packages = append(packages, path.Join(names[0], name))
		}
	}
	return packages
}

func importsOf(t *testing.T, dir string) []string {
	t.Helper()
	p, err := build.ImportDir(filepath.Join(testfiles.Root(t), dir), 0)
	if err != nil {
		t.Fatal(err)
	}
	return p.Imports
}

func TestImportsFlowOneWay(t *testing.T) {
	const module = "github.com/go-lob/lobnb/"
	list := exec.Command("go", "list", "-f={{if .GoFiles}}{{.ImportPath}} {{join .Imports ` `}}{{end}}", "./...")
	list.Dir = testfiles.Root(t)
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	if len(lines) != len(flow) {
		t.Errorf("there are %d packages, and the flow has %d", len(lines), len(flow))
	}
	for _, line := range lines {
		imports := strings.Fields(line)
		place := slices.Index(flow, strings.TrimPrefix(imports[0], module))
		if place < 0 {
			t.Errorf("%s has no place in the flow", imports[0])
		}
		for _, imported := range imports[1:] {
			if own, isOwn := strings.CutPrefix(imported, module); isOwn && place >= 0 && !slices.Contains(flow[:place], own) {
				t.Errorf("%s imports %s, against the flow", imports[0], own)
			}
		}
	}
}

func TestNumericalPackagesKnowNothingOfFilesFramesOrPlots(t *testing.T) {
	for _, dir := range []string{"book", "stream", "realized", "gbm", "kou", "hyper", "regime", "impatience", "forecast", "micro", "drift", "queue", "fill", "backtest"} {
		for _, imported := range importsOf(t, "lobnb/"+dir) {
			for _, word := range strings.Split(imported, "/") {
				if slices.Contains([]string{"os", "io", "net", "feed", "gota", "plot", "gonb"}, word) {
					t.Errorf("%s imports %s", dir, imported)
				}
			}
		}
	}
}
