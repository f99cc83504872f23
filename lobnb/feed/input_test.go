package feed

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/datasets"
)

const (
	topHeader = "time,bid,ask,bid_size,ask_size\n"
	cleanFile = "time,symbol,bid,ask,bid_size,ask_size\n2021-10-13 09:30:03,000333,1234.5,1235,3,4\n2021-10-13 09:30:06,000333,1234.25,1235,5,6000\n"
)

var cleanBooks = []string{"2021-10-13T09:30:03Z 3@1234.5 | 4@1235", "2021-10-13T09:30:06Z 5@1234.25 | 6000@1235"}

// atTimes returns a table whose rows differ only in their times.
func atTimes(header string, times ...string) string {
	return header + ",bid,ask,bid_size,ask_size\n" + strings.Join(times, ",1,2,3,4\n") + ",1,2,3,4\n"
}

func (res result) expectTimes(t testing.TB, times ...string) result {
	t.Helper()
	want := make([]string, len(times))
	for i := range times {
		want[i] = times[i] + " 3@1 | 4@2"
	}
	return res.expect(t, want...)
}

func TestOrdinaryWaysOfSavingChangeNothing(t *testing.T) {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanFile) }
	lines := strings.SplitAfter(cleanFile, "\n")
	for name, text := range map[string]string{
		"BOM":                "\ufeff" + cleanFile,
		"UTF-16":             string(utf16Text(replace(",", "\t", "\n", "\r\n"), true)),
		"UTF-16 big-endian":  string(utf16Text(cleanFile, false)),
		"UTF-16 with no BOM": string(utf16Text(cleanFile, true)[2:]),
		"legacy code page":   "Kurse f\xfcr M\xe4rz\n" + cleanFile,
		"CRLF":               replace("\n", "\r\n") + "\x1a",
		"CR":                 replace("\n", "\r"),
		"no final newline":   strings.TrimSpace(cleanFile),
		"quotes":             `"` + strings.TrimSuffix(replace(",", `","`, "\n", "\"\n\""), `"`),
		"text as a formula":  replace("000333", `="000333"`),
		"semicolons":         "sep=;\n" + replace(",", "; "),
		"bars":               replace(",", "|"),
		"decimal commas":     replace(",", ";", ".", ","),
		"quoted commas":      replace("1234.5", `"1234,5"`, "1234.25", `"1234,25"`),
		"thousands":          replace("1234.5", `"1,234.5"`, "6000", `"6,000"`),
		"German thousands":   replace(",", ";", "1234.", "1.234,", "1235", "1.235", "6000", "6.000"),
		"titles":             "Bid and ask quotes\nexported today\n\n" + cleanFile,
		"blank rows":         replace("\n", "\n\n,,,,,\n  \n"),
		"pandas index":       "," + lines[0] + "0," + lines[1] + "1," + lines[2],
		"R index":            lines[0] + `"1",` + lines[1] + `"2",` + lines[2],
		"trailing separator": replace("\n", ",\n"),
		"only on the header": replace("ask_size\n", "ask_size,\n"),
		"joined files":       "Title\n" + lines[0] + lines[1] + "\ufeffTitle\n" + lines[0] + lines[2],
		"a line break":       replace("ask_size\n", "ask_size,memo\n", ",4\n", ",4,\"a\nb\"\n", "6000\n", "6000,\n"),
		"day first":          replace("2021-10-13", "13/10/2021"),
	} {
		t.Run(name, func(t *testing.T) { readText(text, Options{Symbol: "000333"}).expect(t, cleanBooks...) })
	}
}

func TestBzip2AndXz(t *testing.T) {
	want := readText(datasets.RawExcerpt(), Options{}).lines()
	for _, name := range []string{"excerpt.csv.bz2", "excerpt.csv.xz"} {
		content := fixture(name)
		readBytes(name, content, Options{}).expect(t, want...)
		readBytes(name, content[:len(content)-9], Options{}).expectError(t, name, "cut off")
		content[len(content)/2] ^= 1
		readBytes(name, content, Options{}).expectError(t, name, "damaged")
	}
}

func TestMissingLevelsAndOddPrices(t *testing.T) {
	for _, missing := range []string{",", "0,0", "0,500", "NaN,NaN", "null,null", "1.797e308,0", "1.7976931348623157E+308,5", "7,0", "7,", "NA,NA"} {
		readText("time,bid,bid_size,ask,ask_size\n09:30:00,"+missing+",2,4\n", Options{}).expect(t, "09:30:00 - | 4@2")
	}
	readText(topHeader+"09:30:00,1.2e-7,0.30000000000000004,0.00000001,9e15\n09:30:01,5,4,1,1\n09:30:02,-37.63,0,1,2\n", Options{}).
		expect(t, "09:30:00 1e-08@1.2e-07 | 9e+15@0.30000000000000004", "09:30:01 1@5 | 1@4", "09:30:02 1@-37.63 | 2@0")
	readText("time,bid1,bid2,ask1,bidsize1,bidsize2,asksize1\n09:30:00,1,2,3,1,1,1\n", Options{}).expectNote(t, "not in order of price", 1, "bid 2 after 1")
	readText(topHeader+"09:30:00,\"1,234\",\"1,235\",1,1\n", Options{}).expectError(t, `line 2, column "bid"`, "1,234", "decimals or thousands")
}

func TestSeveralInstruments(t *testing.T) {
	text := atTimes("time,symbol", "09:30:05,000333", "09:30:01,=B", "09:30:06,000333", "09:30:02,'=B", "09:30:03,M\xe4rz")
	readText(text, Options{}).expectError(t, "3 instruments", "000333, =B, März", "--symbol", "lobnb.Symbol")
	readText(text, Options{Symbol: "334"}).expectError(t, `no instrument "334"`, "000333")
	readText(text, Options{Symbol: "=B"}).expectTimes(t, "09:30:01", "09:30:02")
	readText(text, Options{Symbol: "März"}).expectTimes(t, "09:30:03")
	all := readText(text, Options{AllSymbols: true}).expectTimes(t, "09:30:05", "09:30:01", "09:30:06", "09:30:02", "09:30:03")
	if got := strings.Join(all.symbols, " "); got != "000333 =B 000333 =B März" {
		t.Errorf("the symbols are %s", got)
	}
	venues := atTimes("time,symbol,exchange", "09:30:00,000001,SH", "09:30:01,000001,SZ")
	readText(venues, Options{}).expectError(t, "000001@SH, 000001@SZ")
	readText(venues, Options{Symbol: "000001@SZ"}).expectTimes(t, "09:30:01")
	readText(venues, Options{Columns: map[string]string{"venue": ""}}).expectTimes(t, "09:30:00", "09:30:01")
}

func TestCorruptRows(t *testing.T) {
	for row, want := range map[string]string{
		"09:30:01,1,2x,3,4":   `line 3, column "ask": "2x" is not a number`,
		"09:30:01,1,2,-3,4":   `line 3, column "bid_size": "-3" is a negative size`,
		"09:3O:01,1,2,3,4":    `line 3, column "time": "09:3O:01" is not a time`,
		"09:30:01,1,2":        `line 3: the row "09:30:01,1,2" should have 5 cells, but has 3`,
		"09:30:01,1,5,2,3,4":  "should have 5 cells, but has 6",
		"09:30:01,\"1,2,3,4 ": "line 3: a quotation mark is never closed",
	} {
		text := atTimes("time", "09:30:00") + row + "\n09:30:02,1,2,3,4\n"
		readText(text, Options{}).expectError(t, "test.csv, line 3", want, "--lenient", "lobnb.Lenient")
		readText(text, Options{Lenient: true}).expectTimes(t, "09:30:00", "09:30:02").expectNote(t, "corrupt rows", 1, want)
	}
	readText(strings.TrimSpace(atTimes("time", "09:30:00")), Options{}).expectNote(t, "no line ending", 1, "line 2")
	readText(atTimes("time", "09:30:00")+"time,ask,bid,bid_size,ask_size\n09:30:02,2,1,3,4\n", Options{Lenient: true}).expectError(t, "line 3", "different header")
}

func TestFilesThatAreNoBook(t *testing.T) {
	for text, want := range map[string]string{
		"time,open,high,low,close,volume\n09:30:00,5,6,4,5,100\n": "holds bars",
		"":                                       "is empty",
		"timestamp,price,size,side\n1,2,3,buy\n": "holds trades",
		"date,open,high,low,close,volume\n":      "holds bars",
		"raw_symbol,min_price_increment,expiration\n":                                            "holds instrument definitions",
		"time,bid,ask,ask_size\n09:30:00,1,2,3\n":                                                "no column holds the bid_size",
		"bid,ask,bid_size,ask_size\n1,2,3,4\n":                                                   "no column of times",
		"34200.1,1,5,100,308700,1\n":                                                             "LOBSTER",
		"<!DOCTYPE html><html>":                                                                  "web page",
		"\x00\x01\x02\x03\x04\x05\x06\x07":                                                       "binary data",
		"1500000000123 trade {\"price\": 1}\n":                                                   "no order_book line",
		string(writeDBN(3, 4, []mboRecord{})):                                                    "holds trades",
		string(writeDBN(3, 0xffff, [56]byte{14, 0x20})):                                          "holds bars",
		string(zipOf(map[string][]byte{"README": nil})):                                          "no data file",
		string(zipOf(map[string][]byte{"a.csv": []byte(cleanFile), "b.csv": []byte(cleanFile)})): "b.csv, line 2: the time goes back",
	} {
		readText(text, Options{}).expectError(t, "test.csv", want)
	}
	mixed := zipOf(map[string][]byte{"snapshot.csv": []byte(cleanFile), "trade.csv": []byte("time,price,size\n")})
	readBytes("day.zip", mixed, Options{}).expect(t, cleanBooks...).expectNote(t, "the book's trades", 1, "trade.csv")
}

func TestNamingTheColumns(t *testing.T) {
	text := "wann,was,geld_2,geld_1,brief_1,gm_1,gm_2,bm_1\n09:30:00,X,0.5,1,2,3,5,4\n"
	readText(text, Options{}).expectError(t, "wann, was", "--columns", "lobnb.Columns")
	columns := map[string]string{"time": "wann", "symbol": "was", "bid_price": "geld_{k}", "ask_price": "Brief_{k}", "bid_size": "gm_{k}", "ask_size": "bm_1"}
	readText(text, Options{Columns: columns, Symbol: "X"}).expect(t, "09:30:00 3@1 5@0.5 | 4@2")
	columns["time"] = "wo"
	readText(text, Options{Columns: columns}).expectError(t, `no column "wo"`)
	for want, o := range map[string]Options{"--format": {Format: "x"}, "--levels": {Levels: -1}, "--date-order": {DateOrder: "x"},
		"no role": {Columns: map[string]string{"x": "y"}}, "epoch_ms": {Columns: map[string]string{"time_format": "y"}}} {
		readText(cleanFile, o).expectError(t, want)
	}
}

func TestLevelsCountedFromOne(t *testing.T) {
	text := "time,level,bid,ask,bid_size,ask_size\n"
	for i := range 20 {
		text += fmt.Sprintf("09:30:%02d,1,1,2,3,4\n09:30:%02[1]d,2,0.5,3,5,6\n", i)
	}
	if got := readText(text, Options{}).expectNote(t, "level 1 is taken as the best", 1, "").lines(); got[0] != "09:30:00 3@1 5@0.5 | 4@2 6@3" {
		t.Error(got[0])
	}
}

func TestOpenByPath(t *testing.T) {
	dir := t.TempDir()
	drain(Open(dir, Options{})).expectError(t, "the folder holds no data file")
	path := filepath.Join(dir, "book")
	drain(Open(path, Options{})).expectError(t, path)
	check(os.WriteFile(path, gzipped([]byte(cleanFile)), 0o600))
	drain(Open(path, Options{})).expect(t, cleanBooks...)
}

func TestHeadersThatNeedASecondLook(t *testing.T) {
	const twoLevels = "09:30:00 3@1 5@0.5 | 4@2 6@3"
	readText("time,bid,ask,bid_size,ask_size,bid.1,ask.1,bid_size.1,ask_size.1\n09:30:00,1,2,3,4,0.5,3,5,6\n", Options{}).expect(t, twoLevels)
	readText("time,bid,ask,bid_size,ask_size,bid2,ask2,bid_size2,ask_size2\n09:30:00,1,2,3,4,0.5,3,5,6\n", Options{}).expect(t, twoLevels)
	readText("time,bid,ask,bid_size,ask_size,bid1,ask1,bid_size1,ask_size1\n09:30:00,1,2,3,4,1,2,3,4\n", Options{}).expectTimes(t, "09:30:00")

	prefixed := func(prefix string) string {
		return strings.ReplaceAll(",@bid_price1,@ask_price1,@bid_volume1,@ask_volume1", "@", prefix)
	}
	readText("datetime"+prefixed("SHFE.cu1805.")+"\n09:30:00,1,2,3,4\n", Options{}).expectTimes(t, "09:30:00")
	readText("datetime"+prefixed("A.")+prefixed("B.")+"\n09:30:00,1,2,3,4,1,2,3,4\n", Options{}).expectError(t, "--columns")
	readText("datetime"+prefixed("avg_")+"\n09:30:00,1,2,3,4\n", Options{}).expectError(t, "--columns")
}
func TestATarOfAGoodFileIsRefusedByName(t *testing.T) {
	var packed bytes.Buffer
	w, text := tar.NewWriter(&packed), []byte(datasets.RawExcerpt())
	headerErr := w.WriteHeader(&tar.Header{Name: "book.csv", Size: int64(len(text))})
	if _, err := w.Write(text); errors.Join(headerErr, err, w.Close()) != nil {
		t.Fatal(headerErr, err)
	}
	if _, err := NewReader(&packed, "book.tar", Options{}); err == nil || !strings.Contains(err.Error(), "tar archive") {
		t.Errorf("got %v", err)
	}
}
