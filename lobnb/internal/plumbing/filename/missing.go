// Package filename tells what part a file plays by its name, and words the error for one that is not there.
package filename

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// Missing returns an fs.ErrNotExist that says where a path or a pattern was looked for. It ends with
// a path that the user may have meant, or else with the advice, which may be empty.
func Missing(path, advice string) error {
	folder, _ := filepath.Abs(filepath.Dir(path))
	where := " in " + folder
	if isPattern(path) {
		where += ", and no file matches this pattern"
	} else if !exists(folder) {
		where = ", and neither does the folder " + folder
	}
	if advice = cmp.Or(guess(path), advice); advice != "" {
		advice = "; " + advice
	}
	return fmt.Errorf("%q: %w%s%s", path, fs.ErrNotExist, where, advice)
}

// isPattern reports whether a path has wildcards.
func isPattern(path string) bool { return strings.ContainsAny(path, "*?[") }

// guess asks whether the user meant some other path that exists. It returns "" if it knows none.
func guess(path string) string {
	// A notebook runs in its own folder, which is below the one where "make lab" was typed.
	if above := filepath.Join("..", path); path != "" && !filepath.IsAbs(path) && exists(above) {
		return fmt.Sprintf("it is in the folder above, so write %q", above)
	}
	if near := respell(filepath.Clean(path)); path != "" && exists(near) {
		return fmt.Sprintf("did you mean %q?", near)
	}
	return ""
}

func exists(path string) bool {
	_, err := os.Stat(path)
	if err != nil && isPattern(path) {
		matches, _ := filepath.Glob(path)
		return len(matches) > 0
	}
	return err == nil
}

// respell replaces each part of a path that does not exist by the nearest name in its folder.
func respell(path string) string {
	folder, name := filepath.Dir(path), filepath.Base(path)
	if exists(path) || folder == path {
		return path
	}
	folder = respell(folder)
	return filepath.Join(folder, cmp.Or(nearest(folder, name), name))
}

// nearest returns the entry of a folder that is a slip or two away from a name, or only adds an ending to it.
// It returns "" if several are as near, as the files of other dates would be.
func nearest(folder, name string) string {
	entries, _ := os.ReadDir(folder)
	name = strings.ToLower(name)
	best, fewest := "", min(2, len(name)/4)+1
	for _, entry := range entries {
		other := strings.ToLower(entry.Name())
		slips := phrase.EditDistance(name, other)
		if strings.HasPrefix(other, name+".") {
			slips = 1
		}
		if slips < fewest {
			best, fewest = entry.Name(), slips
		} else if slips == fewest {
			best = ""
		}
	}
	return best
}
