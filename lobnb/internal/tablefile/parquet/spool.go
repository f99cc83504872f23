//go:build !lobnb_cell

package parquet

// fastparquet writes each column of up to 50 million rows as one page, and a compressed
// page can only be decoded whole. A page that is larger than its column's share of the
// memory is therefore handed out in parts, which wait in a temporary file.

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"errors"
	"io"
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/temporary"
)

const (
	partEntries = 1 << 14
	maxSpooled  = 16 << 30 // bytes in all the temporary files
)

// spool holds the parts of one leaf's page that have not been asked for yet.
type spool struct {
	file    temporary.File
	decoder *gob.Decoder
	parts   int
	bytes   int64 // of the file

	sampled bool // the first part of a page has been given without spooling the rest
	resume  bool // the coming page is that one, so its first part is left out
}

// nextPart returns a leaf's next page or, if that is large, the next part of it.
func (d *decoder) nextPart(request pageRequest) (p page, err error) {
	s := &d.streams[request.Leaf]
	c := d.footer.Groups[request.Group-1].Chunks[request.Leaf]
	if s.group != request.Group {
		s.position, s.parts, s.resume = startOf(c, request.Group), 0, false
	}
	if s.parts == 0 {
		before := s.position
		p, err = d.nextPage(s, c)
		if err != nil || p.Count <= partEntries || p.size() <= pageBudget/len(d.streams) {
			return p, err
		}
		// The first rows of every column are read, to tell what it holds. Only a column
		// that is read further is worth decoding again for the spool.
		if !s.sampled {
			s.sampled, s.position, s.resume = true, before, true
			first := p.cut(s.Definition).clone()
			return first, d.hold(&s.held[0], int64(first.size()))
		}
		if err := d.spoolPage(s, p); err != nil {
			return page{}, refusal{err}
		}
	}
	s.parts--
	var part page
	if err := s.decoder.Decode(&part); err != nil {
		return page{}, refusal{err}
	}
	return part, d.hold(&s.held[0], int64(part.size()))
}

// spoolPage writes a page's parts over those of the leaf's page before.
func (d *decoder) spoolPage(s *stream, p page) (err error) {
	if size := int64(p.size()); size > s.bytes {
		d.spooled, s.bytes = d.spooled+size-s.bytes, size
	}
	if d.spooled > maxSpooled {
		return errors.New("the Parquet pages need more than the limit of 16 GiB of temporary files: " +
			"save the file with smaller row groups")
	}
	if s.file.File == nil {
		if s.file, err = temporary.Scratch(); err != nil {
			return err
		}
	}
	if s.resume {
		p.cut(s.Definition)
	}
	encoder := gob.NewEncoder(io.NewOffsetWriter(s.file, 0))
	for s.resume = false; p.Count > 0 && err == nil; s.parts++ {
		err = encoder.Encode(p.cut(s.Definition))
	}
	s.decoder = gob.NewDecoder(io.NewSectionReader(s.file, 0, maxSpooled))
	return err
}

// Close removes the temporary files.
func (d *decoder) Close() (err error) {
	for i := range d.streams {
		if file := d.streams[i].file; file.File != nil {
			err = cmp.Or(err, file.Discard())
		}
	}
	return err
}

// cut takes the first part off a page, given the level of the entries that have a value.
func (p *page) cut(definition byte) page {
	n := min(p.Count, partEntries)
	part := page{Count: n, Dictionary: p.Dictionary, IndexSize: p.IndexSize, Last: p.Last && n == p.Count}
	p.Count, p.Dictionary = p.Count-n, nil
	if p.Repetitions != nil {
		part.Repetitions, p.Repetitions = p.Repetitions[:n], p.Repetitions[n:]
	}
	if p.Definitions != nil {
		part.Definitions, p.Definitions = p.Definitions[:n], p.Definitions[n:]
		n = bytes.Count(part.Definitions, []byte{definition})
	}
	switch v := &p.Values; {
	case n == 0:
	case p.IndexSize > 0:
		part.Indexes, p.Indexes = p.Indexes[:n*p.IndexSize+3], p.Indexes[n*p.IndexSize:]
	case v.Size > 0:
		part.Values, v.Data = values{Data: v.Data[:n*v.Size], Size: v.Size}, v.Data[n*v.Size:]
	default:
		part.Values.Data = v.Data[v.Offsets[0]:v.Offsets[n]]
		for _, offset := range v.Offsets[:n+1] {
			part.Values.Offsets = append(part.Values.Offsets, offset-v.Offsets[0])
		}
		v.Offsets = v.Offsets[n:]
	}
	return part
}

// clone returns a part that no longer keeps its whole page in memory.
func (p page) clone() page {
	p.Definitions, p.Repetitions = slices.Clone(p.Definitions), slices.Clone(p.Repetitions)
	p.Indexes, p.Values.Data = slices.Clone(p.Indexes), slices.Clone(p.Values.Data)
	return p
}
