// Package tilde expands a ~ at the start of a path.
package tilde

import (
	"os"
	"strings"
)

// Expand puts the home folder in the place of a path's leading ~, as a shell does, though not in a
// cell, in quotes or after --out=. Other names, such as ~user/x and the ~$x.xlsx of Excel, stay as they are.
func Expand(path string) string {
	rest, found := strings.CutPrefix(path, "~")
	home, err := os.UserHomeDir()
	if !found || err != nil || rest != "" && !os.IsPathSeparator(rest[0]) {
		return path
	}
	return home + rest
}
