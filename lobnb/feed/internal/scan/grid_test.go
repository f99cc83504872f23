package scan

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestEachWayToMarkFindsEverySeparator(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	text := make([]byte, 200*stride)
	want := make([]marks, len(text)/stride)
	for i := range text {
		text[i] = ",\n-\x0b\xac\x8a\x00\xff"[rng.IntN(8)] // with neighbours, and bytes that differ only in the top bit
		if text[i] == ',' || text[i] == '\n' {
			want[i/stride].cellEnds |= 1 << (i % stride)
		}
		if text[i] == '\n' {
			want[i/stride].lineEnds |= 1 << (i % stride)
		}
	}
	for name, f := range map[string]func([]marks, []byte, byte, byte){"mark": mark, "markByWords": markByWords} {
		got := make([]marks, len(want))
		if f(got, text, ',', '\n'); !slices.Equal(got, want) {
			t.Errorf("%s misses or invents a mark", name)
		}
	}
}

func TestAGridAgreesWithSplitAndStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	pieces := []string{",", ",", ",", ",", "\n", "1", "25", "0", "6012.5", "123456789", ".", "-", " ", "\r", `"`, `"7"`, "=", "e", "09:30:00", "\x00", "\x1a", "\ufeff", "\u00a0"}
	text := []byte("a,table,that,starts,plainly\n" + strings.Repeat("a,b\n", 2000))
	for range 200_000 {
		text = append(text, pieces[rng.IntN(len(pieces))]...)
	}
	text = append(text, '\n')
	lines, single := NewLines(bytes.NewReader(text)), Cells{Lines: NewLines(bytes.NewReader(text)), Separator: ','}
	cutter := Cutter{Separator: ',', Newline: '\n', DecimalMark: '.'}
	g, numbers, count := new(Grid), 0, 0
	for g.Fill(lines, 3000, true); g.size > 0; g.Fill(lines, 3000, true) {
		cutter.Cut(g)
		for i := range g.Len() {
			line, err := single.Lines.Next()
			if count++; err != nil || !bytes.Equal(g.Line(i), line) {
				t.Fatalf("line %d is %q, want %q (%v)", count, g.Line(i), line, err)
			}
			if g.Width(i) == 0 {
				continue
			}
			cells, err := single.Split(line)
			if err != nil || len(cells) != g.Width(i) {
				t.Fatalf("%q has %d cells, want %d (%v)", line, g.Width(i), len(cells), err)
			}
			for k, cell := range cells {
				got := g.Values(i)[k]
				want, err := strconv.ParseFloat(string(cell), 64)
				if !bytes.Equal(g.Cell(i, k), cell) || !math.IsNaN(got) && (err != nil || got != want) {
					t.Fatalf("cell %d of %q is %q with the value %v, want %q", k, line, g.Cell(i, k), got, cell)
				}
				if !math.IsNaN(got) {
					numbers++
				}
			}
		}
	}
	if count != bytes.Count(text, []byte("\n")) || numbers < 500 {
		t.Errorf("%d lines, and %d numbers", count, numbers)
	}
}
