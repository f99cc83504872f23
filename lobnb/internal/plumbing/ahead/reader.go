package ahead

import "io"

const pieceSize = 128 << 10

// Reader reads from another reader ahead of need, which suits one that decompresses a file.
// It does not suit a pipe, since Close waits for any read that is under way.
type Reader struct {
	queue  *Queue[piece]
	unread []byte
	err    error
}

type piece struct {
	data []byte
	err  error
}

// NewReader returns a Reader of r.
func NewReader(r io.Reader) *Reader {
	var err error
	// A caller may want only the first bytes of many files, so the pieces start small.
	size := pieceSize / 32
	fill := func(p *piece) {
		if cap(p.data) < size {
			p.data = make([]byte, size)
		}
		p.data = p.data[:0]
		for len(p.data) < size && err == nil {
			var n int
			n, err = r.Read(p.data[len(p.data):size])
			p.data = p.data[:len(p.data)+n]
		}
		p.err, size = err, min(2*size, pieceSize)
	}
	return &Reader{queue: NewQueue(Depth(), fill, func(*piece) {})}
}

// Read gives all the bytes that came before an error, and then that error.
func (r *Reader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		next := r.queue.Next()
		r.unread, r.err = next.data, next.err
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// Close stops reading ahead. It does not close the other reader.
func (r *Reader) Close() error {
	r.queue.Stop()
	return nil
}
