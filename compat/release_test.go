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
	"testing"
)

// releases are the commits that must keep working.
var releases = []string{
	"8703450",
	"9b1f050",
}

// version is a release, or today's code.
type version struct {
	name   string
	source string // the folder of its go.mod
}

var today = version{name: "today", source: absolute("..")}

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
	for _, commit := range releases {
		t.Run(commit, func(t *testing.T) { test(t, checkOut(t, commit)) })
	}
}

// buildFolder is the same in every run, so that Go's cache spares most of the compiling.
func buildFolder(name string) string { return filepath.Join(today.source, "build", "compat", name) }

// made holds the paths that this run has already checked out or built.
var made = map[string]bool{}

func checkOut(t *testing.T, commit string) version {
	t.Helper()
	release := version{name: commit, source: filepath.Join(buildFolder(commit), "source")}
	if made[release.source] {
		return release
	}
	// CI runs as root in a clone of another user's, which git would otherwise refuse.
	git := exec.Command("git", "-c", "safe.directory="+today.source, "-C", today.source, "archive", "--format=zip", commit)
	git.Stderr = os.Stderr
	archive, err := git.Output()
	if err != nil {
		t.Fatalf("Cannot take release %s from the git history (%v). These checks need a full clone: "+
			`in a shallow one, run "git fetch --unshallow".`, commit, err)
	}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	must(t, err)
	must(t, os.RemoveAll(release.source))
	must(t, os.CopyFS(release.source, files))
	made[release.source] = true
	return release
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

// build compiles a package or a file against this version, and returns the program's path.
func (v version) build(t *testing.T, name, target string) string {
	t.Helper()
	program := filepath.Join(buildFolder(v.name), name)
	if !made[program] {
		tool(t, v.source, "go", "build", "-buildvcs=false", "-o", program, target)
		made[program] = true
	}
	return program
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

// run runs a program in an empty folder.
func run(t *testing.T, program string, args ...string) outcome {
	t.Helper()
	return runIn(t, t.TempDir(), program, args...)
}

func runIn(t *testing.T, dir, program string, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "LOBNB_CACHE=off")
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
