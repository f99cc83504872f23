// Package input finds the files that a path stands for, on disk or in a zip, and
// opens them with their containers taken off.
package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/live"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
	"github.com/go-lob/lobnb/lobnb/feed/internal/unpack"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/filename"
)

// File is a file that has not been opened yet.
type File struct {
	// Path is where it is, on disk or in its zip.
	Path string
	// Within is its path within the folder or zip that it was found in, if any.
	Within string
	// Trades is the file of this one's trades, if there is one.
	Trades *File
	// Series is what a format keeps from one file of a series to the next, if it has arranged them itself.
	Series any

	around []string // the names of the folders and the zip that it was found in, innermost first
	stream io.Reader
	follow func(path string) *live.Stream
	zip    *unpack.File
	member *zip.File
}

// OnDisk returns the file at a path.
func OnDisk(path string) File { return File{Path: path} }

// Stream returns a file that is read from r, and so can be opened only once.
func Stream(r io.Reader, name string) File { return File{Path: name, stream: r} }

// Through returns the file as one that is still being written, which a function opens.
func (f File) Through(follow func(path string) *live.Stream) File {
	f.follow = follow
	return f
}

// InFolder lists the files in a folder and those below it, less the hidden files
// and the notes that vendors and Spark leave beside the data.
func InFolder(root string) (files []File, err error) {
	err = fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", root, err)
		case entry.IsDir() && path != "." && strings.ContainsAny(entry.Name()[:1], "._"):
			return fs.SkipDir
		case !entry.IsDir() && filename.MayBeData(path):
			files = append(files, File{Path: filepath.Join(root, path), Within: path, around: append(foldersOf(path), root)})
		}
		return nil
	})
	return files, err
}

// foldersOf returns the folders of a path with slashes, innermost first.
func foldersOf(path string) []string {
	folders := strings.Split(path, "/")
	slices.Reverse(folders)
	return folders[1:]
}

// key returns the value of a folder such as symbol=ESH4 in the file's path, as
// Hive and Spark name their partitions, if its key has a role.
func (f File) key(role func(names []string) int) string {
	for _, folder := range foldersOf(filepath.ToSlash(f.Path)) {
		if key, value, ok := strings.Cut(folder, "="); ok && role([]string{key}) == 0 {
			if plain, err := url.PathUnescape(value); err == nil {
				return plain
			}
			return value
		}
	}
	return ""
}

// Near returns the file with one more name from which to take its date, if it
// states none itself.
func (f File) Near(name string) File {
	f.around = append(slices.Clip(f.around), name)
	return f
}

// Symbol returns the instrument that the file's path names, or "".
func (f File) Symbol() string { return f.key(header.Symbol) }

// Open opens the file for a format that writes to s.
func (f File) Open(s *sink.Sink) (in *Input, err error) {
	in = &Input{File: f, Sink: s}
	switch {
	case f.member != nil:
		in.Content, err = f.zip.OpenMember(f.member)
	case f.follow != nil:
		in.live = f.follow(f.Path)
		in.closers = append(in.closers, in.live)
		in.Content, err = unpack.Open(in.live)
	case f.stream != nil:
		if file, ok := f.stream.(*os.File); ok && file != nil {
			atomicfile.Protect(file.Name())
		}
		in.Content, err = unpack.Open(f.stream)
	default:
		var file *os.File
		if file, err = os.Open(f.Path); err != nil {
			return nil, err
		}
		atomicfile.Protect(f.Path)
		in.closers = append(in.closers, file)
		in.Content, err = unpack.Open(file)
	}
	if err != nil {
		return nil, errors.Join(err, in.Close())
	}
	in.closers = append(in.closers, in.Content)
	in.Magic = bytes.Clone(in.peekMagic())
	return in, nil
}

// peekMagic leaves an error to come again at the next read.
func (in *Input) peekMagic() (magic []byte) {
	const usual, least, manyLines = 512, 16, 10
	size := usual
	if in.live != nil {
		size = least
	}
	for magic, _ = in.Content.Peek(size); len(magic) == size && size < usual; magic, _ = in.Content.Peek(size) {
		if in.pauses(manyLines, size) {
			break
		}
		size = min(max(size+1, in.Content.Buffered()), usual)
	}
	return magic
}

// Beside returns the file with another name in the same folder, on disk or in
// the same zip. Only one of the two may be compressed.
func (f File) Beside(name string) (File, bool) {
	if f.stream != nil {
		return File{}, false
	}
	folder := strings.TrimSuffix(f.Path, filepath.Base(f.Path))
	names := []string{name}
	if stem, _, ok := strings.Cut(name, ".csv"); ok {
		for _, ending := range []string{"", ".gz", ".bz2", ".zst", ".xz", ".zip"} {
			names = append(names, stem+".csv"+ending)
		}
	}
	for _, name := range names {
		f.Path = folder + name
		if f.zip == nil {
			if info, err := os.Stat(f.Path); err == nil && !info.IsDir() {
				return f, true
			}
		} else if i := slices.IndexFunc(f.zip.Archive.File, func(m *zip.File) bool { return m.Name == f.Path }); i >= 0 {
			f.member = f.zip.Archive.File[i]
			return f, true
		}
	}
	return File{}, false
}
