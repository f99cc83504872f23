package unpack

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
)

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
	case starts("\x28\xb5\x2f\xfd"), len(head) >= 4 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18":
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

// refusal is an error that already says what is wrong and what to do.
type refusal struct{ error }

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

// layer names its container in the errors of a decoder, and repeats them.
type layer struct {
	r    io.Reader
	name string
	err  error
}

func (l *layer) Read(p []byte) (n int, err error) {
	if l.err == nil {
		if n, l.err = l.r.Read(p); l.err != nil && l.err != io.EOF {
			l.err = describe(l.name, l.err)
		}
	}
	return n, l.err
}
