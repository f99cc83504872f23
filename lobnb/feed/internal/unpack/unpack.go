// Package unpack takes a file out of gzip, bzip2, zstd, xz and zip, which it
// tells by their content. Libraries do the decoding. This package sets their
// limits on memory, and words their errors for the user.
package unpack

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/ahead"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/temporary"
)

// Limits on what is unpacked.
const (
	MaxWindow = 128 << 20 // bytes of history that zstd or xz may ask for
	maxLayers = 3
	maxSpool  = 16 << 30
)

// File is the content of a file, with its containers taken off.
type File struct {
	*bufio.Reader
	// Layers names the containers, outermost first.
	Layers []string
	// Member is the name that the file has in a zip, if any.
	Member string
	// Archive is set, in place of the Reader, for a zip of several files.
	Archive *zip.Reader

	random  *io.SectionReader // the same content, while it can be read at any offset
	whole   *io.SectionReader // the bytes of Archive
	stored  bool
	cleanUp []func() error
}

// Open takes the containers off r. Closing the result does not close r.
func Open(r io.Reader) (*File, error) {
	random := randomAccess(r)
	return open(&File{Reader: bufio.NewReader(r), random: random, stored: random != nil})
}

func open(f *File) (*File, error) {
	if err := f.removeContainers(); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// randomAccess returns the rest of r for random access, or nil if r is a stream.
func randomAccess(r io.Reader) *io.SectionReader {
	file, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	end, err := file.Seek(0, io.SeekEnd)
	_, rewindErr := file.Seek(start, io.SeekStart)
	if err != nil || rewindErr != nil {
		return nil
	}
	return io.NewSectionReader(file, start, end-start)
}

func (f *File) removeContainers() error {
	for f.Archive == nil {
		head, err := f.Peek(magicSize)
		if len(head) == 0 && err != io.EOF {
			return err
		}
		c, found := containerOf(head)
		if !found {
			return nil
		}
		if len(f.Layers) == maxLayers {
			return fmt.Errorf("it is packed more than the limit of %d times over: unpack it first", maxLayers)
		}
		f.Layers = append(f.Layers, c.name)
		inner, err := c.open(f)
		if err != nil {
			return describe(c.name, err)
		}
		f.readThrough(inner, c.name)
	}
	return nil
}

// readThrough makes the output of a container's decoder the content. A stored file is decoded on another core.
func (f *File) readThrough(decoder io.Reader, container string) {
	decoder = &layer{r: decoder, name: container}
	if f.stored {
		early := ahead.NewReader(decoder)
		f.cleanUp = append(f.cleanUp, early.Close)
		decoder = early
	}
	f.Reader, f.random = bufio.NewReader(decoder), nil
}

// IsStored reports whether the content is there to be read, unlike that of a pipe, which may keep its reader waiting.
func (f *File) IsStored() bool { return f.stored }

// QueueDepth returns the depth for an ahead.Queue that reads the content. It is 0 for a pipe, which is never read before it must be.
func (f *File) QueueDepth() int {
	if !f.stored {
		return 0
	}
	return ahead.Depth()
}

// Random returns the content for reading at any offset, as zip and Parquet
// need. A stream is first copied to a temporary file.
func (f *File) Random() (*io.SectionReader, error) {
	if f.random != nil {
		return f.random, nil
	}
	spool, err := temporary.Scratch()
	if err != nil {
		return nil, err
	}
	f.cleanUp = append(f.cleanUp, spool.Discard)
	size, err := io.Copy(spool, io.LimitReader(f.Reader, maxSpool))
	if err == nil && size == maxSpool {
		err = errors.New("it is larger than the limit of 16 GiB for a packed or piped zip or Parquet file: unpack it, and name the file")
	}
	f.random = io.NewSectionReader(spool, 0, size)
	return f.random, err
}

// Close releases decoders and temporary files.
func (f *File) Close() (err error) {
	for _, release := range slices.Backward(f.cleanUp) {
		err = errors.Join(err, release())
	}
	f.cleanUp = nil
	return err
}

const magicSize = 6

type container struct {
	name string
	open func(*File) (io.Reader, error)
}

func containerOf(head []byte) (container, bool) {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1f\x8b"):
		return container{"gzip", func(f *File) (io.Reader, error) { return gzip.NewReader(f.Reader) }}, true
	case starts("BZh") && len(head) > 4 && (head[4] == 0x31 || head[4] == 0x17):
		return container{"bzip2", func(f *File) (io.Reader, error) { return bzip2.NewReader(f.Reader), nil }}, true
	case starts("\x28\xb5\x2f\xfd"), len(head) >= 4 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18": // or a skippable frame
		return container{"zstd", openZstd}, true
	case starts("\xfd7zXZ\x00"):
		return container{"xz", func(f *File) (io.Reader, error) { return xz.NewReader(f.Reader, MaxWindow) }}, true
	case starts("PK\x03\x04"), starts("PK\x05\x06"):
		return container{"zip", openZip}, true
	}
	return container{}, false
}

func openZstd(f *File) (io.Reader, error) {
	d, err := zstd.NewReader(f.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(MaxWindow), zstd.WithDecoderMaxMemory(MaxWindow))
	if err != nil {
		return nil, err
	}
	f.cleanUp = append(f.cleanUp, d.IOReadCloser().Close)
	return d, nil
}

// DamageError reports a container that is corrupt or ends early. What was read
// before it may still be of use.
type DamageError struct {
	Container string
	Err       error
}

func (e *DamageError) Error() string {
	if errors.Is(e.Err, io.ErrUnexpectedEOF) || errors.Is(e.Err, io.EOF) || errors.Is(e.Err, xz.ErrBuf) {
		return fmt.Sprintf("the %s data is cut off", e.Container)
	}
	return fmt.Sprintf("the %s data is damaged or cut off (%v)", e.Container, e.Err)
}

// Unwrap returns the error of the decoder, or of what it reads.
func (e *DamageError) Unwrap() error { return e.Err }

// refusal is an error that already says what is wrong and what to do.
type refusal struct{ error }

// describe turns the error of a decoder into a refusal or a DamageError.
func describe(container string, err error) error {
	var damage *DamageError
	switch {
	case errors.As(err, &damage), errors.As(err, new(refusal)):
		return err
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded), errors.Is(err, xz.ErrMemlimit):
		return refusal{fmt.Errorf("its %s window is larger than the limit of %d MiB: unpack it first", container, MaxWindow>>20)}
	}
	return &DamageError{container, err}
}

// layer names its container in the errors of a decoder, and returns the first error again on every later call.
type layer struct {
	r    io.Reader
	name string
	err  error
}

func (l *layer) Read(p []byte) (n int, err error) {
	if l.err == nil {
		n, l.err = l.r.Read(p)
		if l.err != nil && l.err != io.EOF {
			l.err = describe(l.name, l.err)
		}
	}
	return n, l.err
}
