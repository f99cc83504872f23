package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new folder", "result.csv")
	failure := errors.New("disk full")
	for _, step := range []struct {
		text, want string
		err        error
	}{{"first", "first", nil}, {"second", "first", failure}, {"third", "third", nil}} {
		err := Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, step.text)
			return errors.Join(err, step.err)
		})
		got, _ := os.ReadFile(path)
		entries, _ := os.ReadDir(filepath.Dir(path))
		if !errors.Is(err, step.err) || string(got) != step.want || len(entries) != 1 {
			t.Errorf("writing %q: error %v, content %q, %d files", step.text, err, got, len(entries))
		}
	}
	if err := Write(filepath.Dir(path), func(io.Writer) error { return nil }); err == nil {
		t.Error("a folder was replaced")
	}
}
