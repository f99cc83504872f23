package feed

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/go-lob/lobnb/lobnb/book"
)

// These are documented in docs/reference/formats.md.
const (
	sampleRows   = 1000 // from which a table's conventions are learnt
	defaultDepth = 10   // of a book that is replayed
)

// result is everything that a reader gave.
type result struct {
	snapshots []book.Snapshot
	symbols   []string
	report    Report
	err       error
}

func drain(r *Reader, err error) (res result) {
	if err != nil {
		return result{err: err}
	}
	for r.Next() {
		res.snapshots = append(res.snapshots, r.Snapshot().Clone())
		res.symbols = append(res.symbols, r.Symbol())
	}
	res.report, res.err = r.Report(), r.Err()
	if err := r.Close(); res.err == nil {
		res.err = err
	}
	return res
}

func readText(text string, o Options) result {
	return drain(NewReader(strings.NewReader(text), "test.csv", o))
}

func (res result) must(t testing.TB) result {
	t.Helper()
	if res.err != nil {
		t.Fatal(res.err)
	}
	return res
}

// describe writes a snapshot as "time bids | asks", each level as size@price.
func describe(s book.Snapshot) string {
	var b strings.Builder
	b.WriteString(book.FormatTime(s.Time))
	for side, levels := range [][]book.Level{s.Bids, s.Asks} {
		if side == 1 {
			b.WriteString(" |")
		}
		for _, l := range levels {
			if l == (book.Level{}) {
				b.WriteString(" -")
			} else {
				fmt.Fprintf(&b, " %v@%v", l.Size, l.Price)
			}
		}
	}
	return b.String()
}

func (res result) lines() []string {
	lines := make([]string, len(res.snapshots))
	for i, s := range res.snapshots {
		lines[i] = describe(s)
	}
	return lines
}

func (res result) expect(t testing.TB, want ...string) result {
	t.Helper()
	got := res.must(t).lines()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("snapshot %d:\n got %s\nwant %s", i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("%d snapshots, want %d", len(got), len(want))
	}
	return res
}

func (res result) expectError(t testing.TB, parts ...string) {
	t.Helper()
	if res.err == nil {
		t.Fatalf("no error, but %d snapshots", len(res.snapshots))
	}
	for _, part := range parts {
		if !strings.Contains(res.err.Error(), part) {
			t.Errorf("the error lacks %q: %v", part, res.err)
		}
	}
}

// noteOn returns the note whose What holds the text, or the zero Note.
func (res result) noteOn(text string) Note {
	for _, n := range res.report.Notes {
		if strings.Contains(n.What, text) {
			return n
		}
	}
	return Note{}
}

func (res result) expectNote(t testing.TB, text string, count int, first string) result {
	t.Helper()
	if n := res.must(t).noteOn(text); n.Count != count || !strings.Contains(n.First, first) {
		t.Errorf("want %d of %q, first at %q, in %v", count, text, first, res.report.Notes)
	}
	return res
}

// fixture returns a file of testdata: the paper's excerpt as bzip2 and xz wrote it.
func fixture(name string) []byte {
	content, err := os.ReadFile(filepath.Join("testdata", name))
	check(err)
	return content
}

func utf16Text(text string, littleEndian bool) (out []byte) {
	var order binary.AppendByteOrder = binary.BigEndian
	if littleEndian {
		order = binary.LittleEndian
	}
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		out = order.AppendUint16(out, unit)
	}
	return out
}
