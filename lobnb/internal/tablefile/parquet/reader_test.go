package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"
	_ "time/tzdata"
)

func open(content []byte) (*Reader, error) {
	return NewReader(io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))))
}

func fixtures(tb testing.TB) map[string][]byte {
	paths, _ := filepath.Glob("testdata/*.parquet")
	files := map[string][]byte{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			tb.Fatal(err)
		}
		files[filepath.Base(path)] = content
	}
	if len(files) != 7 {
		tb.Fatalf("%d fixtures", len(files))
	}
	return files
}

// fixtureRow has the formulas of testdata/write_fixtures.py.
func fixtureRow(i int) map[string]string {
	unless := func(null bool, v any) string {
		if null {
			return ""
		}
		return fmt.Sprint(v)
	}
	at := time.Unix(1_700_000_000+int64(i), 0).UTC()
	return map[string]string{
		"double":       unless(i%7 == 3, float64(i)/4-5),
		"float":        fmt.Sprint(float64(828+i) / 100),
		"int":          fmt.Sprint((i - 70) * (i - 70) * (i - 70)),
		"uint":         fmt.Sprint(math.MaxUint64 - uint64(i)),
		"text":         unless(i%5 == 0, fmt.Sprint("sym", i%11)),
		"bool":         fmt.Sprint(i%3 == 0),
		"decimal":      fmt.Sprintf("%.2f", float64(i-9)/100),
		"zoned":        at.Add(8*time.Hour).Format("2006-01-02T15:04:05") + ".000000001+08:00",
		"naive":        at.Format("2006-01-02T15:04:05"),
		"date":         fmt.Sprintf("2024-02-%02d", 1+i%29),
		"clock":        fmt.Sprintf("09:%02d:00.0005", i%60),
		"span":         unless(i < 24, fmt.Sprint(i/24, " days ")) + fmt.Sprintf("%02d:00:00", i%24),
		"list":         fmt.Sprintf("[%d,%d]", i, i),
		"nested.price": unless(i%4 == 0, i),
	}
}

func TestReadsWhatPyarrowAndPolarsWrite(t *testing.T) {
	for name, content := range fixtures(t) {
		t.Run(name, func(t *testing.T) {
			r, err := open(content)
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = r.Close() }()
			names := r.Names()
			if len(names) != len(fixtureRow(0)) && name != "int96.parquet" {
				t.Fatalf("the columns are %v", names)
			}
			for i := range 150 {
				if err := r.Advance(); err != nil {
					t.Fatal(err)
				}
				for c, column := range names {
					if (i+c)%9 == 0 {
						continue // a column must catch up after rows that nobody asked for
					}
					want := fixtureRow(i)[column]
					if got := string(r.Text(c)); got != want {
						t.Fatalf("row %d, %s: %q, want %q (error %v)", i, column, got, want, r.Err())
					}
					number, _ := strconv.ParseFloat(want, 64)
					if v, ok := r.Float(c); ok && v != number && (want != "" || !math.IsNaN(v)) {
						t.Fatalf("row %d, %s: %v, want %q", i, column, v, want)
					}
				}
			}
			if err := r.Advance(); err != io.EOF {
				t.Errorf("after the last row: %v", err)
			}
		})
	}
}

func readAll(content []byte, most int) (rows [][]string, _ error) {
	r, err := open(content)
	if err != nil {
		return nil, err
	}
	defer func() { _ = r.Close() }()
	for err == nil && len(rows) < most {
		var cells [][]byte
		if cells, err = r.Next(); err == nil {
			row := make([]string, len(cells))
			for i, cell := range cells {
				row[i] = string(cell[:min(len(cell), 100)])
			}
			rows = append(rows, row)
		}
	}
	if err == io.EOF {
		err = nil
	}
	return rows, err
}

func kind(t *testing.T, name string) []byte {
	content, err := os.ReadFile("testdata/kinds/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestListsAndHalfFloatsInBrotli(t *testing.T) {
	want := [][]string{
		{"[1.5,2,null]", "[[100.5,3],[100.4,7]]", "[[100.4,7],[null,2]]", `["a\"b",""]`, "100.25"},
		{"[]", "[[],null]", "[null]", "", "-0.00000005960464477539063"},
		{"", "[[1]]", "[]", `["c"]`, "+Inf"},
	}
	if rows, err := readAll(kind(t, "lists.parquet"), 9); err != nil || !slices.EqualFunc(rows, want, slices.Equal) {
		t.Errorf("the rows are %q, and the error %v", rows, err)
	}
	r, err := open(kind(t, "lists.parquet"))
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(r.Names(), r.PassedOver(), r.ListFields(2), r.ListFields(4), r.Close())
	if got != "[numbers pairs levels words half] [map] [price size] [] <nil>" {
		t.Errorf("the columns are %s", got)
	}
}

// The fixture int96.parquet shows the third case, in which Arrow's schema says that there is no zone.
func TestINT96IsAnInstantInUTC(t *testing.T) {
	for name, want := range map[string]string{
		"int96_spark.parquet": "2024-03-04T01:30:00Z",
		"int96_zone.parquet":  "2024-03-04T09:30:00+08:00",
	} {
		if rows, err := readAll(kind(t, name), 1); err != nil || rows[0][0] != want {
			t.Errorf("%s: %q, want %q (error %v)", name, rows, want, err)
		}
	}
}

func TestAFlippedBitFailsThePageChecksum(t *testing.T) {
	content := slices.Clone(fixtures(t)["snappy.parquet"])
	content[100] ^= 1
	if _, err := readAll(content, 1000); !errors.Is(err, ErrCorrupt) {
		t.Errorf("the error is %v", err)
	}
}

func FuzzReader(f *testing.F) {
	for _, content := range fixtures(f) {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		rows, _ := readAll(content, 200)
		for _, row := range rows {
			if len(row) != len(rows[0]) {
				t.Fatalf("rows of %d and %d cells", len(rows[0]), len(row))
			}
		}
	})
}
