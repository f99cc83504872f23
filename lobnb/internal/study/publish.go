package study

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/temporary"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// A run writes whatever would replace earlier results in a stage, which is laid out like the study's folder.
// When all is there, one rename of the manifest makes it the study. The files are then moved into place, and
// until that is done, readers look in the stage first. So the folder holds one whole study at every moment.

// checkMedianIsOurs guards a file that was free to be the user's own in the folder of an older study.
func (p Plan) checkMedianIsOurs() error {
	if text, err := os.ReadFile(filepath.Join(p.Dir, Median)); err == nil && !bytes.Contains(text, []byte("\nmedian,,")) {
		return fmt.Errorf("%s has a %s that no study wrote, which would be overwritten; move or rename it", p.Dir, Median)
	}
	return nil
}

// stage leads from the study's folder to that of this run. Runs under other settings keep theirs.
func (p Plan) stage() string { return path.Join(pendingFolder, digest(p.Method.Key())[:16]) }

func isStage(name string) bool {
	return name == "" || path.Dir(name) == pendingFolder && path.Clean(name) == name
}

// publish finishes a run. If its failures would cost the folder's table some rows,
// the results stay in the stage, and have a Notice.
func (p Plan) publish(failures map[string]string) (*Results, error) {
	stage := filepath.Join(p.Dir, p.stage())
	results := &Results{Dir: p.Dir, Stage: p.stage(), Files: len(p.Files), Failed: len(failures)}
	if err := atomicfile.Write(filepath.Join(stage, indexName), func(w io.Writer) error { return p.gather(w, results, failures) }); err != nil {
		return nil, err
	}
	inStage := *results
	inStage.Dir, inStage.Stage = stage, ""
	if err := p.Method.Publish(&inStage); err != nil {
		return nil, err
	}
	results.Analysed = exists(filepath.Join(stage, Analyses))
	if lost := results.lostToFailures(); lost > 0 {
		results.Notice = fmt.Sprintf("These results were not stored, since they lack %s that the study in %s has. "+
			"It is left as it was, with the results of an earlier run. To replace them, mend or leave out what failed, and run it again",
			phrase.Count(lost, "file"), p.Dir)
		if err := writeJSON(filepath.Join(stage, manifestName), manifest{Format, results}); err != nil {
			return nil, err
		}
		return p.withheld()
	}
	if err := writeJSON(filepath.Join(p.Dir, manifestName), manifest{Format, results}); err != nil {
		return nil, err
	}
	return results, results.moveIntoPlace()
}

// gather writes the index from the files' records, and counts the days.
func (p Plan) gather(index io.Writer, results *Results, failures map[string]string) error {
	lines, method := json.NewEncoder(index), digest(p.Method.Key())
	for _, name := range p.Files {
		file := failedFile(name, failures[name])
		if file.Error == "" {
			r, ok := readRecord[File](results.locate(path.Join(folderFor(name), fileRecord)))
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
}

// lostToFailures counts the files that have rows in the folder's table, and none in these results. It is 0 if
// there are days and nothing fails that did not before, for then the user has left those files out on purpose.
func (r *Results) lostToFailures() int {
	earlier, err := Open(r.Dir)
	if err != nil {
		return 0
	}
	lost, failedBefore := map[string]bool{}, map[string]bool{}
	for file, err := range earlier.All() {
		if file.Error != "" {
			failedBefore[file.Source] = true
		} else if err == nil {
			lost[file.Source] = true
		}
	}
	newFailure := false
	for file, err := range r.All() {
		if err == nil && file.Error == "" {
			delete(lost, file.Source)
		} else if !failedBefore[file.Source] {
			newFailure = true
		}
	}
	if r.Days > 0 && !newFailure {
		return 0
	}
	return len(lost)
}

// withheld returns the results that publish left in the stage, or their first failure if they have no days.
func (p Plan) withheld() (*Results, error) {
	results, err := Open(filepath.Join(p.Dir, p.stage()))
	if err != nil {
		return nil, err
	}
	results.Dir = p.Dir
	if results.Days > 0 {
		return results, nil
	}
	for file, err := range results.All() {
		if err != nil {
			return nil, err
		}
		if file.Error != "" {
			return nil, p.leftAsItWas(errors.New(file.Error))
		}
	}
	return results, nil
}

// moveIntoPlace empties the stage that the manifest names. If it is stopped, it can be done again.
func (r *Results) moveIntoPlace() error {
	stage := filepath.Join(r.Dir, r.Stage)
	for file, err := range r.All() {
		if err != nil {
			return err
		}
		if len(file.Days) == 0 {
			continue
		}
		s := store{dir: r.Dir, folder: path.Dir(file.Days[0].Path)}
		if !filepath.IsLocal(s.folder) || !exists(filepath.Join(stage, s.folder)) {
			continue
		}
		if err := moveFiles(filepath.Join(stage, s.folder), s.path("")); err != nil {
			return err
		}
		if err := s.removeLeftovers(file); err != nil {
			return err
		}
	}
	if err := moveFiles(stage, r.Dir); err != nil {
		return err
	}
	leftOver := func(name string) bool {
		return temporary.IsName(name) || !r.Analysed && (name == Analyses || name == Pooled)
	}
	if err := errors.Join(os.RemoveAll(filepath.Join(r.Dir, pendingFolder)), removeFrom(r.Dir, leftOver)); err != nil {
		return err
	}
	r.Stage = ""
	return writeJSON(filepath.Join(r.Dir, manifestName), manifest{Format, r})
}

// moveFiles moves the files of a folder, if there is one, but not its folders.
func moveFiles(from, to string) error {
	entries, err := os.ReadDir(from)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		if err == nil && !entry.IsDir() {
			err = os.Rename(filepath.Join(from, entry.Name()), filepath.Join(to, entry.Name()))
		}
	}
	return err
}
