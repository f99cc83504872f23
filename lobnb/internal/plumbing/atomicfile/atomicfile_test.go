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

func TestAnInputIsKnownAfterItMovesButNotAfterItIsDeleted(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(name string) error { return Write(name, func(io.Writer) error { return nil }) }
	if err := os.WriteFile("input", []byte("data"), 0o600); err != nil {
		t.Fatal(err)
	}
	Protect("input")
	if err := errors.Join(os.Rename("input", "moved"), write("moved")); !errors.Is(err, ErrInput) {
		t.Errorf("replacing a moved input: %v", err)
	}
	// Most disks give the next new file the identity of the deleted one.
	if err := errors.Join(os.Remove("moved"), write("result"), write("result")); err != nil {
		t.Error(err)
	}
}
