package lobnb

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
)

// spool holds snapshots in a temporary file. A record is five 64-bit words (the
// time's seconds, nanoseconds and zone offset, and the numbers of bids and asks),
// then a price and a size for each level.
type spool struct {
	file         *os.File
	count, depth int
	decimals     lateDecimals   // by snapshotCell's columns
	zone         *time.Location // of the first snapshot
}

func spoolSnapshots(r *feed.Reader) (*spool, error) {
	file, err := os.CreateTemp("", "lobnb-*")
	if err != nil {
		return nil, fmt.Errorf("making a temporary file (set TMPDIR to a writable folder): %w", err)
	}
	// Where an open file can be removed, not even a kill leaves it behind.
	_ = os.Remove(file.Name())
	s, out := &spool{file: file}, bufio.NewWriterSize(file, 1<<16)
	var record []byte
	for err == nil && r.Next() {
		snap := r.Snapshot()
		_, offset := snap.Time.Zone()
		record, s.zone = record[:0], cmp.Or(s.zone, snap.Time.Location())
		for _, word := range [...]int64{snap.Time.Unix(), int64(snap.Time.Nanosecond()), int64(offset), int64(len(snap.Bids)), int64(len(snap.Asks))} {
			record = binary.LittleEndian.AppendUint64(record, uint64(word))
		}
		for _, side := range sides {
			for _, level := range snap.Levels(side) {
				record = binary.LittleEndian.AppendUint64(record, math.Float64bits(level.Price))
				record = binary.LittleEndian.AppendUint64(record, math.Float64bits(level.Size))
			}
		}
		_, err = out.Write(record)
		s.depth = max(s.depth, len(snap.Bids), len(snap.Asks), 1)
		s.decimals = append(s.decimals, make(lateDecimals, 4*s.depth-len(s.decimals))...)
		for j := range s.decimals {
			s.decimals.see(s.count, j, snapshotCell(snap, j))
		}
		s.count++
	}
	if err = cmp.Or(r.Err(), err); err == nil {
		err = out.Flush()
	}
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *spool) close() {
	_ = s.file.Close()
	_ = os.Remove(s.file.Name())
}

func (s *spool) snapshots() iter.Seq2[book.Snapshot, error] {
	return func(yield func(book.Snapshot, error) bool) {
		in := bufio.NewReaderSize(io.NewSectionReader(s.file, 0, math.MaxInt64), 1<<16)
		var words []byte
		var levels []book.Level
		var err error
		fill := func(n int) {
			if words = slices.Grow(words[:0], 8*n)[:8*n]; err == nil {
				_, err = io.ReadFull(in, words)
			}
		}
		word := func(i int) uint64 { return binary.LittleEndian.Uint64(words[8*i:]) }
		for range s.count {
			if fill(5); err != nil {
				yield(book.Snapshot{}, err)
				return
			}
			at, offset := time.Unix(int64(word(0)), int64(word(1))).In(s.zone), int(word(2))
			if _, own := at.Zone(); own != offset {
				at = at.In(time.FixedZone("", offset))
			}
			bids, all := int(word(3)), int(word(3)+word(4))
			fill(2 * all)
			levels = levels[:0]
			for k := range all {
				levels = append(levels, book.Level{Price: math.Float64frombits(word(2 * k)), Size: math.Float64frombits(word(2*k + 1))})
			}
			if !yield(book.Snapshot{Time: at, Bids: levels[:bids], Asks: levels[bids:]}, err) || err != nil {
				return
			}
		}
	}
}
