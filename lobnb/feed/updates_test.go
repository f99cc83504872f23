package feed

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb/book"
)

func TestFigure16ComesOutOfFigure15(t *testing.T) {
	raw := datasets.RawExcerpt()
	_, bare, _ := strings.Cut(raw, "\n")
	printed := strings.Fields(datasets.PrintedSnapshots())[1:]
	for name, text := range map[string]string{"as printed": raw, "no header": bare, "spaces": strings.ReplaceAll(raw, ";", "; ")} {
		got := readText(text, Options{}).must(t).snapshots
		if len(got) != len(printed) {
			t.Fatalf("%s: %d snapshots, want %d", name, len(got), len(printed))
		}
		for i, s := range got {
			cells := []string{strings.Replace(s.Time.Format("15:04:05.000"), ".", ":", 1)}
			for k := range s.Bids {
				for _, v := range []float64{s.Bids[k].Price, s.Asks[k].Price, s.Bids[k].Size, s.Asks[k].Size} {
					cells = append(cells, strconv.FormatFloat(v, 'f', -1, 64))
				}
			}
			if row := strings.Join(cells, ","); row != printed[i] || book.Dated(s.Time) {
				t.Errorf("%s:\n got %s\nwant %s", name, row, printed[i])
			}
		}
	}
}

// randomUpdates returns rows like the paper's, about three to a time stamp. If
// odd is set, some step back in time or have an empty side.
func randomUpdates(rows int, odd bool) []byte {
	rng := rand.New(rand.NewPCG(1, 2))
	text := []byte("Time (ms);Level;Bid Limit;Ask Limit;Bid size;Ask size\n")
	ms, mid := 8*3600_000, 6000.0
	for range rows {
		if rng.IntN(3) == 0 {
			ms += 1 + rng.IntN(200)
		}
		if rng.IntN(50) == 0 {
			mid += float64(rng.IntN(3)-1) / 2
		}
		k, size := rng.IntN(6), 1+rng.IntN(40)
		if odd && rng.IntN(100) == 0 {
			ms, size = ms-rng.IntN(300), rng.IntN(2)
		}
		text = fmt.Appendf(text, "%02d:%02d:%02d:%03d;%d;%v;%v;%d;%d\n", ms/3600_000, ms/60_000%60, ms/1000%60, ms%1000,
			k, mid-float64(k)/2, mid+float64(k+rng.IntN(2))/2, size, 1+rng.IntN(40))
	}
	return text
}

func TestEverySpellingOfTheFeedGivesTheSameBook(t *testing.T) {
	plain := string(randomUpdates(20_000, true))
	want := readText(plain, Options{}).must(t)
	back := want.noteOn("step back")
	for _, change := range [][2]string{{"\n", ";\n"}, {"\n", "\r\n"}, {".", ","}, {";", "; "}, {".5;", ".5000;"}} {
		readText(strings.ReplaceAll(plain, change[0], change[1]), Options{}).expect(t, want.lines()...).expectNote(t, "step back", max(back.Count, 1), back.First)
	}
}

func BenchmarkUpdates(b *testing.B) {
	const rows = 1_400_000
	text := randomUpdates(rows, false)
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		count(b, "day.csv", text)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/rows, "ns/row")
}

func TestTheFirstRowOfAFeedWithNoHeader(t *testing.T) {
	const row, want = "09:30:00:000;0;1;2;3;4\n", "09:30:00 3@1 | 4@2"
	readText("A title that has six words\n"+row, Options{}).expect(t, want)
	readText("09:30:00:000;0;1\n"+row, Options{}).expectError(t, "line 1", "6 cells")
	readText("09:30:00:000;O;1;2;3;4\n"+row, Options{}).expectError(t, `line 1, column 2: "O"`)
	readText("Zeit;Ebene;Geld;Brief;GM;BM\n"+row, Options{}).expectError(t, "Zeit, Ebene", "--columns")
	readText("Zeit;Ebene;Geld;Brief;GM;BM\n"+row, Options{Format: "updates"}).expect(t, want)
	readText("93000000;0;1;2;3;4\n", Options{Format: "updates"}).expect(t, want)
}

func TestEqualPricesAtTheBestLevelAreATrade(t *testing.T) {
	r, err := NewReader(strings.NewReader("09:00:00:000;0;9;10;5;6\n09:00:01:000;0;10;10;2;6\n09:00:02:000;0;9;10;5;4\n"), "x", Options{Events: true})
	check(err)
	var got []string
	for e, err := range r.Events() {
		check(err)
		if e.Action == book.Quote {
			got = append(got, describe(*e.Book))
		} else {
			got = append(got, fmt.Sprint(book.FormatTime(e.Time), " trade ", e.Size, "@", e.Price))
		}
	}
	want := []string{"09:00:00 5@9 | 6@10", "09:00:01 trade 2@10", "09:00:01 2@10 | 6@10", "09:00:02 5@9 | 4@10"}
	if !slices.Equal(got, want) || r.Report().Detail != book.WithTrades {
		t.Errorf("%q, as %v", got, r.Report().Detail)
	}
}
