package unpack

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/filename"

	"github.com/klauspost/compress/zip"
)

// maxDirectory bounds the list of a zip's files, which is held in memory.
const maxDirectory = 4 << 20

// openZip opens the only data file of a zip, or else sets f.Archive.
func openZip(f *File) (io.Reader, error) {
	content, err := f.Random()
	if err != nil {
		return nil, refusal{err}
	}
	budget := &limitedReaderAt{content, maxDirectory}
	archive, err := zip.NewReader(budget, content.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no member is ever written to disk
		return nil, err
	}
	budget.left = -1 // the list is read, and the files themselves have no limit
	members := Members(archive)
	if len(members) != 1 {
		f.Archive, f.whole = archive, content
		return strings.NewReader(""), nil
	}
	f.Member = members[0].Name
	return f.openMember(members[0])
}

// Whole returns the bytes of the zip that f.Archive lists, or nil if there is none.
func (f *File) Whole() *io.SectionReader { return f.whole }

func (f *File) openMember(member *zip.File) (io.Reader, error) {
	if member.Flags&1 != 0 {
		return nil, refusal{errors.New("the zip needs a password: unpack it first")}
	}
	r, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, refusal{errors.New("the zip uses a method other than deflate: unpack it first")}
	}
	if err != nil {
		return nil, err
	}
	f.cleanUp = append(f.cleanUp, func() error {
		_ = r.Close() // it only repeats an error of reading
		return nil
	})
	return r, nil
}

// OpenMember opens one file of f.Archive. It is closed with f.
func (f *File) OpenMember(member *zip.File) (*File, error) {
	r, err := f.openMember(member)
	if err != nil {
		return nil, describe("zip", err)
	}
	inner := &File{stored: true}
	inner.readThrough(r, "zip")
	if inner, err = open(inner); err != nil {
		return nil, err
	}
	inner.Member = member.Name
	f.cleanUp = append(f.cleanUp, inner.Close)
	return inner, nil
}

// Members returns the data files of a zip.
func Members(archive *zip.Reader) []*zip.File {
	return slices.DeleteFunc(slices.Clone(archive.File), func(member *zip.File) bool { return !filename.MayBeData(member.Name) })
}

// limitedReaderAt refuses to read more than left bytes, unless left is negative.
type limitedReaderAt struct {
	r    io.ReaderAt
	left int
}

func (r *limitedReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	if r.left >= 0 {
		if len(p) > r.left {
			return 0, refusal{errors.New("the zip's list of files is larger than the limit of 4 MiB: unpack it, and name one file")}
		}
		r.left -= len(p)
	}
	return r.r.ReadAt(p, offset)
}
