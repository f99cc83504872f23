//go:build compat

// Package compat_test checks that what worked with a release still works. It
// builds each release from the git history and runs it beside today's code.
// "make compat" runs it.
package compat_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

// releases are the commits that must keep working, oldest first.
var releases = []version{"8703450", "9b1f050"}

var latest = releases[len(releases)-1]

// version is a release's commit, or today.
type version string

const today version = "today"

func (v version) isAfter(other version) bool {
	order := append(slices.Clone(releases), today)
	return slices.Index(order, v) > slices.Index(order, other)
}

func absolute(path string) string {
	path, err := filepath.Abs(path)
	if err != nil {
		panic(err)
	}
	return path
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func forEachRelease(t *testing.T, test func(t *testing.T, release version)) {
	for _, release := range releases {
		t.Run(string(release), func(t *testing.T) { test(t, release) })
	}
}

// built is the same in every run, so that Go's cache spares most of the compiling.
var built = absolute("../build/compat")

var made sync.Map

// once returns what produce returned the first time that any test asked for this key.
func once[T any](t *testing.T, key string, produce func() T) T {
	t.Helper()
	type result struct {
		sync.Once
		value *T
	}
	entry, _ := made.LoadOrStore(key, new(result))
	r := entry.(*result)
	r.Do(func() { value := produce(); r.value = &value })
	if r.value == nil {
		t.Fatalf("another test has failed to make %s", key)
	}
	return *r.value
}

// source returns the folder of this version's go.mod.
func (v version) source(t *testing.T) string {
	t.Helper()
	root := absolute("..")
	if v == today {
		return root
	}
	folder := filepath.Join(built, string(v), "source")
	return once(t, folder, func() string {
		// CI runs as root in a clone of another user's, which git would otherwise refuse.
		git := exec.Command("git", "-c", "safe.directory="+root, "-C", root, "archive", "--format=zip", string(v))
		git.Stderr = os.Stderr
		archive, err := git.Output()
		if err != nil {
			t.Fatalf("Cannot take release %s from the git history (%v). These checks need a full clone: "+
				`in a shallow one, run "git fetch --unshallow".`, v, err)
		}
		files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
		must(t, err)
		must(t, os.RemoveAll(folder))
		must(t, os.CopyFS(folder, files))
		return folder
	})
}

// tool runs a program that must succeed, and returns its standard output.
func tool(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v, in %s: %v\n%s%s", cmd, dir, err, stdout, &stderr)
	}
	return string(stdout)
}

// build compiles a package or some files against this version, and returns the program's path.
func (v version) build(t *testing.T, name string, targets ...string) string {
	t.Helper()
	program := filepath.Join(built, string(v), name)
	return once(t, program, func() string {
		tool(t, v.source(t), "go", append([]string{"build", "-buildvcs=false", "-o", program}, targets...)...)
		return program
	})
}

// command returns the path of this version's lobnb command.
func (v version) command(t *testing.T) string {
	t.Helper()
	return v.build(t, "lobnb", "./lobnb/cmd/lobnb")
}

// outcome is what a run of a program left behind.
type outcome struct {
	status         int
	stdout, stderr string
	files          map[string]string // the content of each file in its working folder
}

// run runs this version's command in an empty folder. A word of the line that
// starts with $INPUTS or $DATA is a path in that folder, and <FILE is standard input.
func (v version) run(t *testing.T, line string) outcome {
	t.Helper()
	return runIn(t, t.TempDir(), v.command(t), line)
}

func runIn(t *testing.T, dir, program, line string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(program)
	for word := range strings.FieldsSeq(line) {
		word = os.Expand(word, func(name string) string {
			if name == "DATA" {
				return realData
			}
			return inputs(t)
		})
		if file, isInput := strings.CutPrefix(word, "<"); isInput {
			content, err := os.ReadFile(file)
			must(t, err)
			cmd.Stdin = bytes.NewReader(content)
		} else {
			cmd.Args = append(cmd.Args, word)
		}
	}
	cmd.Dir = dir
	// The inputs have a stand-in for sbatch.
	path := inputFolder + string(os.PathListSeparator) + os.Getenv("PATH")
	cmd.Env = append(os.Environ(), "LOBNB_CACHE=off", "PATH="+path)
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	if err := cmd.Run(); !errors.As(err, new(*exec.ExitError)) {
		must(t, err)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String(), filesIn(t, dir)}
}

func filesIn(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	folder := os.DirFS(dir)
	must(t, fs.WalkDir(folder, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(folder, path)
		files[path] = string(content)
		return err
	}))
	return files
}

// succeeded ends the test unless the run went well, since two failures would compare equal.
func (o outcome) succeeded(t *testing.T) outcome {
	t.Helper()
	if o.status != 0 {
		t.Fatalf("exit status %d: %s", o.status, o.stderr)
	}
	return o
}
