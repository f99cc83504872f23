package lobnb_test

import (
	"go/build"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// flow is the table of docs/contributing.md. Any package may use the internal helpers that it leaves out.
var flow = []string{
	"lobnb/book", "lobnb/feed", "lobnb/realized", "lobnb/gbm", "lobnb/kou", "lobnb/hyper", "lobnb/regime",
	"lobnb/impatience", "lobnb/forecast", "lobnb/fill",
	"lobnb/synth", "lobnb/chart", "datasets",
	"lobnb/internal/table",
	"lobnb/internal/display", "lobnb/internal/screen", "lobnb/internal/source", "lobnb/internal/analysis", "lobnb/internal/advice",
	"lobnb/internal/experiment", "lobnb/internal/evidence", "lobnb/internal/study", "lobnb/internal/figure", "lobnb/internal/daily",
	"lobnb", "lobnb/frame", "datasets/download", "lobnb/interact", "lobnb/cmd/lobnb",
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
	for i, dir := range flow {
		for _, path := range importsOf(t, dir) {
			own, isOwn := strings.CutPrefix(path, "github.com/go-lob/lobnb/")
			isHelper := strings.Contains(own, "/internal/") && !slices.Contains(flow, own)
			if isOwn && !isHelper && !slices.Contains(flow[:i], own) {
				t.Errorf("%s imports %s, against the flow", dir, own)
			}
		}
	}
}

func TestNumericalPackagesKnowNothingOfFilesFramesOrPlots(t *testing.T) {
	for _, dir := range []string{"book", "realized", "gbm", "kou", "hyper", "regime", "impatience", "forecast", "fill"} {
		for _, path := range importsOf(t, "lobnb/"+dir) {
			for _, word := range strings.Split(path, "/") {
				if slices.Contains([]string{"os", "io", "net", "feed", "gota", "plot", "gonb"}, word) {
					t.Errorf("%s imports %s", dir, path)
				}
			}
		}
	}
}
