//go:build compat

package compat_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const module = "github.com/go-lob/lobnb"

// With -m, apidiff lists the module's packages itself, leaves out the internal
// ones, and reports any that was removed.
func TestExportedNames(t *testing.T) {
	t.Parallel()
	apidiff := strings.TrimSpace(tool(t, "../tools/apidiff", "go", "tool", "-n", "apidiff"))
	forEachRelease(t, func(t *testing.T, release version) {
		released := filepath.Join(t.TempDir(), "api")
		tool(t, release.source(t), apidiff, "-m", "-w", released, module)
		if changes := tool(t, today.source(t), apidiff, "-m", "-incompatible", released, module); changes != "" {
			t.Errorf("these changes break programs that were written against the release:\n%s", changes)
		}
	})
}

func TestFrames(t *testing.T) {
	t.Parallel()
	forEachRelease(t, func(t *testing.T, release version) {
		saved := func(v version) outcome { return outcome{files: filesIn(t, v.frames(t))} }
		release.checkOutcome(t, saved(release), saved(today))
	})
}

// frames builds as much of testdata/frames as this version knows, and returns the folder that it ran in.
func (v version) frames(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(built, string(v), "saved")
	return once(t, dir, func() string {
		files := []string{absolute("testdata/frames/main.go")}
		for _, release := range releases[1:] {
			if !release.isAfter(v) {
				files = append(files, absolute("testdata/frames/"+string(release)+".go"))
			}
		}
		must(t, os.RemoveAll(dir))
		must(t, os.MkdirAll(dir, 0o755))
		runIn(t, dir, v.build(t, "frames", files...), "$INPUTS/dated.csv").succeeded(t)
		return dir
	})
}
