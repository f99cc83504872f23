package lobnb

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
)

// Every notebook cell is a program of its own, with its own build ID, so the
// code that made a stored result is known by its source.
//
//go:embed *.go book/*.go feed/*.go gbm/*.go impatience/*.go kou/*.go realized/*.go synth/*.go internal/*/*.go
var computingCode embed.FS

// computingModules are the other modules that numbers pass through.
var computingModules = []string{"github.com/go-gota/gota", "github.com/klauspost/compress", "github.com/mikelolasagasti/xz", "gonum.org/v1/gonum"}

// codeFingerprint changes with anything in the program that could change a result.
var codeFingerprint = sync.OnceValue(func() string {
	hash := sha256.New()
	_ = fs.WalkDir(computingCode, ".", func(path string, entry fs.DirEntry, err error) error {
		if file, _ := computingCode.Open(path); !entry.IsDir() && !strings.HasSuffix(path, "_test.go") {
			_, err = io.Copy(hash, file)
		}
		return err
	})
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range build.Deps {
			if slices.Contains(computingModules, module.Path) {
				_, _ = fmt.Fprintln(hash, module.Path, module.Version)
			}
		}
	}
	return fmt.Sprintf("%s %s %x", runtime.Version(), runtime.GOARCH, hash.Sum(nil))
})
