package study

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/atomicfile"
)

// Begin marks the folder as that of an unfinished study, and withdraws its
// table, which may no longer hold. Run, RunShard and Merge all begin so.
func (p Plan) Begin() error {
	if p.Dir == "" || len(p.Files) == 0 {
		return errors.New("a study needs a folder for its results, and at least one file")
	}
	if before, err := readManifest(p.Dir); errors.Is(err, fs.ErrNotExist) {
		for _, name := range ownNames {
			if _, err := os.Lstat(filepath.Join(p.Dir, name)); err != nil {
				continue
			}
			// Another shard may have begun meanwhile.
			if _, err := readManifest(p.Dir); err != nil {
				return fmt.Errorf("%s is not a study's folder, and its %s would be overwritten; choose another folder", p.Dir, name)
			}
		}
	} else if err != nil {
		return err
	} else if before.Results != nil && before.Results.Days > 0 {
		if err := p.anyInput(); err != nil {
			return fmt.Errorf("%w; the study in %s is left as it was", err, p.Dir)
		}
	}
	if err := writeJSON(filepath.Join(p.Dir, manifestName), manifest{Format: Format}); err != nil {
		return err
	}
	return removeFrom(p.Dir, func(name string) bool { return slices.Contains(published, name) })
}

// anyInput returns an error if not one file can be read, as after a typo.
func (p Plan) anyInput() (first error) {
	for _, name := range p.Files {
		_, err := p.Method.Fingerprint(name)
		if err == nil {
			return nil
		}
		first = cmp.Or(first, err)
	}
	return first
}

// publish gathers the files' records in the index, and finishes the study.
func (p Plan) publish(failures map[string]string) (*Results, error) {
	results, method := &Results{Dir: p.Dir, Files: len(p.Files), Failed: len(failures)}, digest(p.Method.Key())
	err := atomicfile.Write(filepath.Join(p.Dir, indexName), func(w io.Writer) error {
		lines := json.NewEncoder(w)
		for _, name := range p.Files {
			file := failedFile(name, failures[name])
			if file.Error == "" {
				r, ok := readRecord[File](newShelf(p.Dir, name, origin{}).path(fileRecord))
				if !ok || r.Method != method || r.Result.Error != "" {
					return fmt.Errorf("the results of %s changed meanwhile; run one study at a time in a folder", name)
				}
				file.Notes, file.Days = r.Result.Notes, r.Result.Days
			}
			results.Days += len(file.Days)
			if err := lines.Encode(file); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if err := errors.Join(p.Method.Publish(results), removeFrom(p.Dir, atomicfile.IsTemporary)); err != nil {
		return nil, err
	}
	return results, writeJSON(filepath.Join(p.Dir, manifestName), manifest{Format, results})
}
