package lobnb_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/frame"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

func written(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "book.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func expectToReopenUnchanged(t *testing.T, name string, options ...lobnb.Option) {
	t.Helper()
	var want bytes.Buffer
	lobnb.Must(lobnb.WriteSnapshots(&want, name, options...))
	for _, file := range []string{"saved.csv", "saved.parquet"} {
		path := filepath.Join(t.TempDir(), file)
		lobnb.Must(lobnb.SaveSnapshots(path, name, options...))
		var got bytes.Buffer
		if _, err := lobnb.WriteSnapshots(&got, path); err != nil || !bytes.Equal(got.Bytes(), want.Bytes()) {
			t.Errorf("%s as %s: error %v, and\n%.300s\nwant\n%.300s", name, file, err, &got, &want)
		}
	}
}

func TestSavedSnapshotsOpenAgainUnchanged(t *testing.T) {
	const header = "time,bid,ask,bid_size,ask_size\n"
	expectToReopenUnchanged(t, written(t, datasets.RawExcerpt()))
	expectToReopenUnchanged(t, written(t, datasets.RawExcerpt()), lobnb.Date("2010-08-20"), lobnb.TimeZone("Asia/Kolkata"))
	expectToReopenUnchanged(t, written(t, header))
	expectToReopenUnchanged(t, written(t, header+"23:59:59.000000001,-1.5,0,1e-9,1e18\n00:00:00,1.2e-7,0.30000000000000004,1,2\n"))
	// The clocks go back between these two.
	expectToReopenUnchanged(t, written(t, header+"1635640200,1,2,3,4\n1635643800,1,2,3,4\n"), lobnb.TimeZone("Europe/Berlin"))
}

func TestSavedRealSnapshotsOpenAgainUnchanged(t *testing.T) {
	for _, name := range []string{"china/szse_000333_20230201.csv.gz", "databento/esh4-glbx-mdp3-20231225.mbo.dbn.zst",
		"lobster/MSFT_2012-06-21_34200000_37800000_message_50.csv", "bybit/xrpusdt-ob500.data.zip", "tardis/deltas_with_snapshot.csv"} {
		expectToReopenUnchanged(t, testfiles.Shared(t, "data/"+name))
	}
}

func TestNoWayOfSavingReplacesAnInput(t *testing.T) {
	const book = "time,bid,ask,bid_size,ask_size\n09:00:00,1,2,3,4\n09:01:00,1,2,3,4\n"
	const input = "data/input.svg" // a name under which a figure can be saved too
	open := func(name string, options ...lobnb.Option) error {
		_, err := lobnb.Open(name, options...)
		return err
	}
	other := lobnb.Must(lobnb.Open(written(t, book)))
	for way, read := range map[string]func() error{
		"a book":     func() error { return open(input) },
		"a pattern":  func() error { return open("data/in*") },
		"the trades": func() error { _ = open(written(t, book), lobnb.Trades(input)); return nil },
		"a table":    func() error { return frame.Read(input).Err },
		"standard input": func() error {
			defer func(stdin *os.File) { _, os.Stdin = os.Stdin.Close(), stdin }(os.Stdin)
			os.Stdin = lobnb.Must(os.Open(input))
			return open("-")
		},
		"the cache": func() error {
			t.Setenv("LOBNB_CACHE", t.TempDir())
			// A twin with the same name and content fills the cache, so this file is only hashed.
			here := lobnb.Must(os.Getwd())
			t.Chdir(t.TempDir())
			err := errors.Join(os.CopyFS("data", os.DirFS(filepath.Join(here, "data"))), open(input))
			t.Chdir(here)
			return errors.Join(err, open(input))
		},
	} {
		t.Chdir(t.TempDir())
		t.Setenv("LOBNB_CACHE", "off")
		err := errors.Join(os.Mkdir("data", 0o700), os.WriteFile(input, []byte(book), 0o600),
			os.Symlink(input, "soft.csv"), os.Link(input, "hard.csv"), os.Symlink("data", "linked"), read())
		if err != nil {
			t.Fatalf("%s: %v", way, err)
		}
		for i, err := range []error{
			lobnb.Save("soft.csv", other.Frame()), lobnb.Save("hard.csv", other.Frame()),
			other.SaveSnapshots("data/../soft.csv"), other.Overview().Save("linked/input.svg"),
		} {
			if !errorSays(err, "would overwrite the input") || string(lobnb.Must(os.ReadFile(input))) != book {
				t.Errorf("%s, save %d: %v", way, i, err)
			}
		}
		if err := errors.Join(lobnb.Save("data/out.csv", other.Frame()), lobnb.Save("data/out.csv", other.Frame())); err != nil {
			t.Errorf("%s: saving a result twice: %v", way, err)
		}
	}
}

func TestSavingNeverOverwritesTheOtherFileOfAPair(t *testing.T) {
	t.Chdir(t.TempDir())
	const books, messages = "A_2012-06-21_34200000_57600000_orderbook_1.csv", "A_2012-06-21_34200000_57600000_message_1.csv"
	const message = "34200.1,1,7,100,1000000,1\n"
	if err := errors.Join(os.WriteFile(books, []byte("1010000,5,1000000,100\n"), 0o600), os.WriteFile(messages, []byte(message), 0o600)); err != nil {
		t.Fatal(err)
	}
	lobnb.Must(lobnb.SaveSnapshots("elsewhere.csv", books))
	_, err := lobnb.SaveSnapshots(messages, books)
	if content, _ := os.ReadFile(messages); !errorSays(err, "overwrite the input") || string(content) != message {
		t.Errorf("the error is %v, and the file holds %s", err, content)
	}
}

func TestAFrameAsParquet(t *testing.T) {
	path := filepath.Join(t.TempDir(), "frame.PARQUET")
	err := lobnb.Save(path, dataframe.New(
		series.New([]string{"2023-02-01T09:30:00.5+08:00", "NaN"}, series.String, "time"),
		series.New([]float64{1e-300, math.NaN()}, series.Float, "u"),
		series.New([]int{-3, 4}, series.Int, "level"),
		series.New([]bool{true, false}, series.Bool, "jump"),
		series.New([]string{"=1+1", "000333"}, series.String, "symbol")))
	if err != nil {
		t.Fatal(err)
	}
	content := lobnb.Must(os.ReadFile(path))
	r := lobnb.Must(parquet.NewReader(io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))))
	for _, want := range []string{"2023-02-01T09:30:00.5+08:00,0." + strings.Repeat("0", 299) + "1,-3,true,=1+1", ",,4,false,000333"} {
		if got := bytes.Join(lobnb.Must(r.Next()), []byte(",")); string(got) != want {
			t.Errorf("a row is %s, want %s", got, want)
		}
	}
	if !slices.Equal(r.Names(), []string{"time", "u", "level", "jump", "symbol"}) {
		t.Errorf("the columns are %v", r.Names())
	}
}

func TestAColumnWithLateDecimalsStartsWithAPoint(t *testing.T) {
	path := written(t, "time,bid,ask,bid_size,ask_size\n"+strings.Repeat("09:00:00,1,2,3,4\n", 100)+"09:00:00,1.5,2,3,4\n")
	var direct, framed bytes.Buffer
	lobnb.Must(lobnb.WriteSnapshots(&direct, path))
	err := lobnb.WriteCSV(&framed, lobnb.Must(lobnb.Must(lobnb.Open(path)).SnapshotFrame(0)))
	if rows := strings.Fields(direct.String()); err != nil || rows[1] != "09:00:00,1.0,2,3,4" || rows[2] != "09:00:00,1,2,3,4" || direct.String() != framed.String() {
		t.Errorf("%v, and the rows %v", err, rows[:3])
	}
}
