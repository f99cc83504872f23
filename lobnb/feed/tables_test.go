package feed

import (
	"bytes"
	"strings"
	"testing"
	"time"

	library "github.com/parquet-go/parquet-go"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

func TestLevelsAsListsInACell(t *testing.T) {
	const want = "09:30:00 3@9.5 4@9 | 5@10"
	for _, text := range []string{
		"time,bidPrice,askPrice,bidVol,askVol\n09:30:00,\"[9.5, 9.0]\",[10],\"[3, 4]\",[5]\n",
		"time;bidPrice;askPrice;bidVol;askVol\n09:30:00;[9.5 9. ];[10.];[3 4];[5]\n",
		"time;bids;asks\n09:30:00;[['9.5', '3'], ['9', '4']];[['10', '5']]\n",
		"time;bids;asks\n09:30:00;[(9.5, 3, 1), (9, 4, 2)];[(10, 5, 1)]\n",
	} {
		readText(text, Options{}).expect(t, want)
		readText(text, Options{Levels: 1}).expect(t, "09:30:00 3@9.5 | 5@10")
	}
	const pairs = "time;bids;asks\n09:29:00;[[1,1]];[[2,1]]\n09:30:00;"
	readText(pairs+"[];\n", Options{}).expect(t, "09:29:00 1@1 | 1@2", "09:30:00 |")
	for _, bad := range []string{"[[9,3],[8", "[[9,3],[8]]", "[[9,x]]", "[9,3]", "[[9,3], ..., [8,1]]", "[[9,-3]]"} {
		readText(pairs+bad+";[[10,5]]\n", Options{}).expectError(t, `line 3, column "bids"`)
	}
	readText("time;bidPrice;askPrice;bidVol;askVol\n09:30:00;[2,1];[3];[1];[1]\n", Options{}).expectError(t, "not as long as")
	readText("time;bids;asks\n09:30:00;[2,1];[3]\n", Options{}).expectError(t, "do not give prices and sizes")

	both := "time;bid;ask;bid_size;ask_size;bids;asks\n09:30:00;9.5;10;3;5;[[9.5,3],[9,4]];[[10,5]]\n"
	readText(both, Options{}).expect(t, "09:30:00 3@9.5 | 5@10").expectNote(t, "lists, passed over", 1, "bids, asks")
	readText(both, Options{Columns: map[string]string{"bid_price": "bids", "ask_price": "asks"}}).expect(t, want)
}

// The first snapshots are as pandas reads them.
func TestTablesAsOtherProgramsSaveThem(t *testing.T) {
	shanghai, err := time.LoadLocation("Asia/Shanghai")
	check(err)
	const twoLevels = " 4@100.25 28@100 | 25@100.75 20@101"
	for _, c := range []struct {
		name  string
		o     Options
		count int
		first string
		note  string
	}{
		{"d1904_excel2013.xlsx", Options{}, 6, "2024-03-04T09:30:00Z" + twoLevels, ""},
		{"stray_note.xlsx", Options{}, 6, "2024-03-04T09:30:00Z" + twoLevels, "check this"},
		{"half.parquet", Options{}, 6, "2024-03-04T09:30:00Z" + twoLevels, ""},
		{"index_unnamed.parquet", Options{}, 6, "2024-03-04T09:30:00Z" + twoLevels, ""},
		{"int96_spark.parquet", Options{Location: shanghai}, 6, "2024-03-04T09:30:00+08:00" + twoLevels, ""},
		{"int96_zone.parquet", Options{Location: shanghai}, 6, "2024-03-04T09:30:00+08:00" + twoLevels, ""},
		{"lists_and_top.parquet", Options{}, 6, "2024-03-04T09:30:00Z 4@100.25 | 25@100.75", "bids, asks"},
		{"../lists/xt.parquet", Options{Levels: 2}, 150, "2024-03-05T01:30:00Z 10@99.98 26@99.97 | 53@100 35@100.01", ""},
		{"parts", Options{}, 700, "2024-03-04T09:30:00Z 38@100.25 26@100 | 43@100.75 26@101", "part-0"},
		{"hive", Options{Symbol: "A"}, 1400, "2024-03-04T09:30:00Z 8@100 26@99.75 | 41@100.5 11@100.75", "date=2024-03-04"},
		{"hive_clock", Options{Symbol: "A"}, 1400, "2024-03-04T09:30:00Z 8@100 26@99.75 | 41@100.5 11@100.75", "date=2024-03-04"},
	} {
		t.Run(c.name, func(t *testing.T) {
			res := drain(Open(testfiles.Case(t, "tables/"+c.name), c.o)).must(t)
			if len(res.snapshots) != c.count || res.lines()[0] != c.first {
				t.Errorf("%d snapshots from %s, want %d from %s", len(res.snapshots), res.lines()[0], c.count, c.first)
			}
			if notes := res.report.Notes; (len(notes) > 0) != (c.note != "") || c.note != "" && !strings.Contains(notes[0].First, c.note) {
				t.Errorf("the notes are %v, want one on %q", notes, c.note)
			}
		})
	}
}

func TestTheFieldsOfALevelAreFoundByName(t *testing.T) {
	type level struct{ Orders, Size, Price float64 }
	type row struct {
		Time       string
		Bids, Asks []level
		Tags       map[string]int64
	}
	var file bytes.Buffer
	check(library.Write(&file, []row{{"09:30:00", []level{{1, 3, 9.5}, {2, 4, 9}}, []level{{1, 5, 10}}, nil}}))
	readBytes("x", file.Bytes(), Options{}).expect(t, "09:30:00 3@9.5 4@9 | 5@10").expectNote(t, "maps, passed over", 1, "Tags")
}
