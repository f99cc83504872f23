package temporary

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestAbandonLeavesOnlyWhatWasRenamed(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	_, errScratch := Scratch()
	_, errUnfinished := FileIn(dir, 0o600)
	finished, errFinished := FileIn(dir, 0o600)
	folder, errFolder := Folder()
	if err := errors.Join(errScratch, errUnfinished, errFinished, errFolder); err != nil {
		t.Fatal(err)
	}
	err := errors.Join(os.WriteFile(filepath.Join(folder, "sheet"), nil, 0o600),
		os.Rename(finished.Name(), filepath.Join(dir, "result")))
	Abandon()
	existing.Unlock()
	if left, _ := os.ReadDir(dir); err != nil || len(left) != 1 || left[0].Name() != "result" {
		t.Errorf("%v is left; error %v", left, err)
	}
}
