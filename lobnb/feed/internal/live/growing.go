package live

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"time"
)

// ErrRestarted ends a file whose place another has taken that starts as it did, as with a header.
// What is left of a half-written line or record will never be finished.
var ErrRestarted = errors.New("the file has been started afresh")

// Wait lets the time pass between two looks at a file or a folder.
func Wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(50 * time.Millisecond):
		return nil
	}
}

// Growing reads the file at a path, and waits at its end for more. If the file is rotated,
// whether by renaming or by emptying it, the reading goes on in the one that has the path.
type Growing struct {
	ctx        context.Context
	path       string
	isFinished func() bool

	file   *os.File
	offset int64
	// The first and the last bytes that were read tell this file's content from another's.
	first, last []byte
}

// Grow opens a file. Its end is final once isFinished says so.
func Grow(ctx context.Context, path string, isFinished func() bool) (*Growing, error) {
	file, err := os.Open(path)
	return &Growing{ctx: ctx, path: path, isFinished: isFinished, file: file}, err
}

// Read returns io.EOF only for a file that is finished.
func (g *Growing) Read(p []byte) (int, error) {
	for {
		// These are asked first, so that the read below has all that was written before them.
		finished, successor := g.isFinished(), g.successor()
		n, err := g.file.ReadAt(p, g.offset)
		emptied := !g.continuesIn(g.file)
		switch {
		case n > 0 && !emptied:
			g.remember(p[:n])
			return n, nil
		case err != nil && err != io.EOF:
			return 0, err
		case successor || emptied:
			err = g.moveOn()
		case finished:
			return 0, io.EOF
		default:
			err = Wait(g.ctx)
		}
		if err != nil {
			return 0, err
		}
	}
}

func (g *Growing) remember(read []byte) {
	const firstBytes, lastBytes = 4, 256
	g.offset += int64(len(read))
	g.first = append(g.first, read[:min(len(read), firstBytes-len(g.first))]...)
	g.last = append(g.last, read[max(len(read)-lastBytes, 0):]...)
	g.last = g.last[max(len(g.last)-lastBytes, 0):]
}

// continuesIn reports whether a file has what has been read, at the same place.
func (g *Growing) continuesIn(file *os.File) bool {
	return holds(file, g.offset-int64(len(g.last)), g.last)
}

func holds(file *os.File, offset int64, want []byte) bool {
	got := make([]byte, len(want))
	n, _ := file.ReadAt(got, offset)
	return bytes.Equal(got[:n], want)
}

// successor reports whether another file has taken the path, and has been written to.
func (g *Growing) successor() bool {
	own, errOwn := g.file.Stat()
	named, err := os.Stat(g.path)
	return errors.Join(errOwn, err) == nil && !os.SameFile(own, named) && named.Size() > 0
}

// moveOn turns to the file that now has the path, once that shows how it starts.
func (g *Growing) moveOn() error {
	file, err := os.Open(g.path)
	if err != nil {
		return Wait(g.ctx) // It is being rotated again.
	}
	start := make([]byte, len(g.first))
	if n, _ := file.ReadAt(start, 0); n < len(start) {
		return errors.Join(file.Close(), Wait(g.ctx))
	}
	_ = g.file.Close() // it was only read
	switch g.file = file; {
	case g.continuesIn(file): // It is a longer copy.
	case bytes.Equal(start, g.first):
		return ErrRestarted
	default: // It carries on, without a header or within a line.
		g.offset, g.last = 0, nil
	}
	return nil
}

// Close releases the file.
func (g *Growing) Close() error { return g.file.Close() }
