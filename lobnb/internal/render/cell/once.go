package cell

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
)

// Once prints a line in the first cell of a kernel that asks for it, and nothing outside a notebook.
// Every cell computes each var again, so what that says would otherwise head them all.
func Once(line string) {
	folder := os.Getenv("GONB_TMP_DIR")
	if !InNotebook() || folder == "" {
		return
	}
	if os.Mkdir(filepath.Join(folder, fmt.Sprintf(".said-%x", sha256.Sum256([]byte(line)))), 0o700) == nil {
		fmt.Fprintln(os.Stderr, line)
	}
}
