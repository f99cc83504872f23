// Package live reads bytes that are still being written: those of a pipe, or of a file that grows.
package live

import (
	"bytes"
	"context"
	"io"
	"time"
)

// Stream reads a source on a goroutine of its own. So a wait for it can be
// interrupted, and a reader that looks ahead can ask whether it would have to wait.
type Stream struct {
	ctx    context.Context
	stop   context.CancelFunc
	pieces chan piece
	piece
	began time.Time // when the first bytes came
}

type piece struct {
	unread []byte
	err    error
}

// NewStream starts to read what open returns, which it closes at the end. The reading ends with the context.
func NewStream(ctx context.Context, open func(context.Context) (io.ReadCloser, error)) *Stream {
	s := &Stream{pieces: make(chan piece, 4)}
	s.ctx, s.stop = context.WithCancel(ctx)
	go func() {
		source, err := open(s.ctx) // which for a named pipe waits for a writer
		if err != nil {
			s.send(piece{err: err})
			return
		}
		defer func() { _ = source.Close() }() // it was only read
		for buffer := make([]byte, 64<<10); err == nil; {
			var n int
			if n, err = source.Read(buffer); !s.send(piece{bytes.Clone(buffer[:n]), err}) {
				return
			}
		}
	}()
	return s
}

func (s *Stream) send(p piece) bool {
	select {
	case s.pieces <- p:
		return true
	case <-s.ctx.Done():
		return false
	}
}

// await reports whether there is something to return before a timeout, which may be nil.
func (s *Stream) await(timeout <-chan time.Time) bool {
	for len(s.unread) == 0 && s.err == nil {
		select {
		case s.piece = <-s.pieces:
		case <-s.ctx.Done():
			s.err = s.ctx.Err()
		case <-timeout:
			return false
		}
	}
	if s.began.IsZero() {
		s.began = time.Now()
	}
	return true
}

// Read gives all the bytes that came before an error, and then that error.
func (s *Stream) Read(p []byte) (int, error) {
	if s.await(nil); len(s.unread) == 0 {
		return 0, s.err
	}
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}

// Pauses reports whether a reader that has looked ahead over some lines should make do with
// those, since no more are there. The fewer they are, the longer it waits for more.
func (s *Stream) Pauses(lines int) bool {
	const moment = 5 * time.Millisecond
	patience := time.Second
	if lines < 2 || s.began.IsZero() {
		return false
	} else if lines < 10 {
		patience *= 3
	}
	return !s.await(time.After(max(time.Until(s.began.Add(patience)), moment)))
}

// Close ends the reading.
func (s *Stream) Close() error {
	s.stop()
	return nil
}
