package book

import "slices"

// samplesPerChunk is more than an ordinary day has, so that its samples need no joining.
const samplesPerChunk = 4096

// sampleStore collects samples in chunks. One long slice would grow by a quarter at a time,
// and its outgrown copies would take five times its own size in address space.
type sampleStore struct {
	chunks [][]Sample
	count  int
}

func (s *sampleStore) add(sample Sample) {
	switch {
	case s.count == 0:
		s.chunks = [][]Sample{nil}
	case s.count%samplesPerChunk == 0:
		s.chunks = append(s.chunks, make([]Sample, 0, samplesPerChunk))
	}
	chunk := &s.chunks[len(s.chunks)-1]
	*chunk = append(*chunk, sample)
	s.count++
}

func (s *sampleStore) first() *Sample { return &s.chunks[0][0] }

func (s *sampleStore) last() *Sample {
	chunk := s.chunks[len(s.chunks)-1]
	return &chunk[len(chunk)-1]
}

func (s *sampleStore) all() []Sample {
	if len(s.chunks) == 1 {
		return s.chunks[0]
	}
	return slices.Concat(s.chunks...)
}
