package feed

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

func readCase(t *testing.T, name string, o Options) result {
	t.Helper()
	return drain(Open(testfiles.Case(t, name), o))
}

// mixedBooks writes 600 rows of books that lie apart by so many ticks and wander
// together. Each has its own label, and the counts of their rows are returned.
func mixedBooks(header string, apart int, labels ...string) (text string, counts []int) {
	random := rand.New(rand.NewPCG(1, 2))
	text, counts = "time,"+header+",bid,ask,bid_size,ask_size\n", make([]int, len(labels))
	price := 5000
	for i := range 600 {
		k := random.IntN(len(labels))
		counts[k]++
		price += random.IntN(3) - 1
		text += fmt.Sprintf("%d,%s,%d,%d,3,4\n", marketOpen.Unix()+int64(i), labels[k], price+k*apart, price+k*apart+1)
	}
	return text, counts
}

func TestAColumnThatSplitsTheRowsIsPartOfTheName(t *testing.T) {
	for _, c := range []struct {
		header        string
		apart         int
		labels, names string
	}{
		{"symbol,EX", 0, "X,N X,P", "X@N X@P"},
		{"ticker,MIC", 0, "X,XPAR X,CHIX", "X@XPAR X@CHIX"},
		{"SYM_ROOT,EX,SYM_SUFFIX", 0, "X,N, X,N,B X,P,B", "X@N X@N.B X@P.B"},
		{"symbol,expiry,strike,cp_flag", 0, "X,20240315,450,C X,20240315,450,P", "X@20240315.450.C X@20240315.450.P"},
		{"symbol,contract", 0, "ES,ESH4 ES,ESM4", "ES@ESH4 ES@ESM4"},
		{"symbol,Handelsplatz", 30, "X,Xetra X,Tradegate X,Wien", "X@Xetra X@Tradegate X@Wien"},
		{"symbol,feed", 30, "X,1 X,2", "X@1 X@2"},
		{"market", 30, "KRW-BTC KRW-ETH", "KRW-BTC KRW-ETH"},
		{"exchange", 0, "kraken gemini", "kraken gemini"},
	} {
		t.Run(c.header, func(t *testing.T) {
			text, counts := mixedBooks(c.header, c.apart, strings.Fields(c.labels)...)
			names := strings.Fields(c.names)
			readText(text, Options{}).expectError(t, strings.Join(slices.Sorted(slices.Values(names)), ", "), "--symbol")
			for k, name := range names {
				got := readText(text, Options{Symbol: name}).must(t)
				if len(got.snapshots) != counts[k] || got.symbols[0] != name || len(got.report.Notes) > 0 {
					t.Errorf("%s has %d snapshots, want %d; notes: %v", name, len(got.snapshots), counts[k], got.report.Notes)
				}
			}
		})
	}
}

func TestLabelsOfOneBookSplitNothing(t *testing.T) {
	text, _ := mixedBooks("symbol,condition,flag", 0, "X,R,0", "X,O,1", "X,R,1")
	if got := readText(text, Options{}).must(t); len(got.snapshots) != 600 || len(got.report.Notes) > 0 {
		t.Errorf("%d snapshots, and notes %v", len(got.snapshots), got.report.Notes)
	}
	// A book seen seldom moves by many spreads at every step, but does not hop back.
	random, price := rand.New(rand.NewPCG(3, 4)), 100_000
	text = "time,bid,ask,bid_size,ask_size\n"
	for i := range 2000 {
		price += int(20 * random.NormFloat64())
		text += fmt.Sprintf("%d,%d,%d,3,4\n", marketOpen.Unix()+60*int64(i), price, price+1)
	}
	readText(text, Options{}).expectNote(t, "hop", 0, "")
}

func TestMixedBooksWithoutAColumnGetANote(t *testing.T) {
	for _, labels := range [][]string{{"X", "X"}, {"X", "X", "X"}} {
		text, _ := mixedBooks("symbol", 40, labels...)
		readText(text, Options{}).expectNote(t, "several books were mixed", 1, "T")
	}
}

func TestABareSymbolSaysWhichBookItTook(t *testing.T) {
	text := atTimes("time,symbol,venue", "09:30:00,X,B", "09:30:01,X,A", "09:30:02,X,B")
	readText(text, Options{Symbol: "X"}).expectTimes(t, "09:30:00", "09:30:02").expectNote(t, "first was taken", 1, `"X@B" and not "X@A"`)
	readText(atTimes("time,symbol,venue", "09:30:00,X,B"), Options{Symbol: "X@B"}).expectTimes(t, "09:30:00")

	late := atTimes("time,exchange", append(slices.Repeat([]string{"09:30:00,A"}, 2*sampleRows), "09:30:01,B")...)
	readText(late, Options{Lenient: true}).expectError(t, `from "A" to "B"`, "venue=exchange")
	readText(late, Options{Symbol: "B", Columns: map[string]string{"venue": "exchange"}}).expectTimes(t, "09:30:01")
}

func TestARollIsAGap(t *testing.T) {
	sessions := func(res result) (sessions []int) {
		sampler, err := book.NewSampler(book.DefaultSampling())
		check(err)
		for _, s := range res.expectNote(t, "roll", 1, "from").snapshots {
			check(sampler.Add(s))
		}
		samples, _, err := sampler.Finish()
		check(err)
		for _, s := range samples {
			sessions = append(sessions, s.Session)
		}
		return sessions
	}
	text := "time,symbol,contract,bid,ask,bid_size,ask_size\n09:30:00,ES,H4,1,2,3,4\n09:30:30,ES,H4,2,3,3,4\n" +
		"09:30:40,ES,M4,,9,,4\n09:31:00,ES,M4,8,9,3,4\n09:31:30,ES,M4,9,10,3,4\n"
	if got := sessions(readText(text, Options{})); !slices.Equal(got, []int{0, 0, 1, 1}) {
		t.Errorf("sessions %v", got)
	}
	if got := sessions(readCase(t, "databento/roll.dbn", Options{})); got[len(got)-1] != 1 {
		t.Errorf("sessions %v", got)
	}
}

func TestCasesOfTwoBooks(t *testing.T) {
	readCase(t, "taq-exchanges/quotes.csv", Options{}).expectError(t, "XYZ@K, XYZ@N, XYZ@P")
	readCase(t, "taq-suffix/quotes.csv", Options{}).expectError(t, "XYZ@N.A, XYZ@N.B")
	for _, c := range []struct {
		file, symbol string
		bids         []float64
	}{
		{"venues_10.dbn", "SPY@39", []float64{389}},
		{"venues_11.dbn", "SPY@39", []float64{389}},
		{"venues_11.dbn", "SPY@40", []float64{399}},
		{"venues_10.dbn", "1@39", []float64{389}},
		{"xeur_xoff_levels.dbn", "", []float64{23999, 24000, 24001}},
		{"two_names.dbn", "FDAX.c.0", []float64{24099, 24099, 24099}},
		{"two_names.dbn", "FDAX.v.0", []float64{24099, 24099, 24199}},
	} {
		var bids []float64
		for _, s := range readCase(t, "databento/"+c.file, Options{Symbol: c.symbol}).must(t).snapshots {
			bids = append(bids, s.Bids[0].Price)
		}
		if !slices.Equal(bids, c.bids) {
			t.Errorf("%s of %s: bids %v, want %v", c.symbol, c.file, bids, c.bids)
		}
	}
	// The count is that of the records of publisher 39 and instrument 1166.
	stock := drain(Open(testfiles.Shared(t, "data/databento/dbeq-basic-20240703.mbp-10.dbn.zst"), Options{Symbol: "ASAI@39"})).must(t)
	if len(stock.snapshots) != 4063 {
		t.Errorf("%d snapshots of ASAI@39", len(stock.snapshots))
	}
}

func TestPathsAndPatternsOpenAsOneSeries(t *testing.T) {
	dir := t.TempDir()
	path := func(name string) string { return filepath.Join(dir, name) }
	for name, day := range map[string]int{"a.csv": 2, "b.csv": 1, "c[1].txt": 3} {
		check(os.WriteFile(path(name), []byte(atTimes("time", time.Date(2024, 1, day, 9, 0, 0, 0, time.UTC).Format(time.DateTime))), 0o600))
	}
	days := []string{"2024-01-01T09:00:00Z", "2024-01-02T09:00:00Z", "2024-01-03T09:00:00Z"}
	drain(Open(path("*.csv"), Options{})).expectTimes(t, days[:2]...)
	drain(Open(path("c[1].txt"), Options{})).expectTimes(t, days[2])
	paths := []string{path("c[1].txt"), path("*.csv"), path("a.csv")}
	drain(OpenSeries(paths, Options{})).expectTimes(t, days...)
	if files, err := Files(paths...); err != nil || !slices.Equal(files, []string{path("c[1].txt"), path("a.csv"), path("b.csv")}) {
		t.Errorf("files %v, %v", files, err)
	}
	drain(Open(path("*.gz"), Options{})).expectError(t, "no file matches")
	drain(OpenSeries([]string{path("a.csv"), path("lost.csv")}, Options{})).expectError(t, "lost.csv")
	drain(OpenSeries(nil, Options{})).expectError(t, "no file")
}
