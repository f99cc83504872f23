package feed

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

// endless reads a header and then rows without end, so only a limit can stop it.
func endless(header string, row func(w io.Writer, i int) (int, error), o Options) result {
	in, out := io.Pipe()
	defer func() { _ = in.Close() }()
	go func() {
		w := bufio.NewWriter(out)
		_, err := w.WriteString(header)
		for i := 0; err == nil; i++ {
			_, err = row(w, i)
		}
	}()
	r, err := NewReader(in, "endless", o)
	for err == nil && r.Next() {
		continue
	}
	if err == nil {
		err = r.Err()
	}
	return result{err: err}
}

func TestLimitsOfEndlessFiles(t *testing.T) {
	digits := func(w io.Writer, _ int) (int, error) { return io.WriteString(w, "1111111111111111") }
	endless(atTimes("time", "09:30:00"), digits, Options{Lenient: true}).expectError(t, "after line 2", "limit of 8 MiB")
	endless("", digits, Options{}).expectError(t, "limit of 8 MiB")

	symbols := func(w io.Writer, i int) (int, error) { return fmt.Fprintf(w, "09:30:00,S%d,1,2,3,4\n", i) }
	endless("time,symbol,bid,ask,bid_size,ask_size\n", symbols, Options{AllSymbols: true}).expectError(t, "limit of 200000")
	endless("time,symbol,bid,ask,bid_size,ask_size\n", symbols, Options{}).expectError(t, "at least 200000 instruments", "--symbol")

	endless("id,timestamp,price,volume,action,direction\n", func(w io.Writer, i int) (int, error) {
		return fmt.Fprintf(w, "%d,1700000000,1,1,created,bid\n", i)
	}, Options{Lenient: true}).expectError(t, "more live orders than the limit")
	endless("local_timestamp,is_snapshot,side,price,amount\n", func(w io.Writer, i int) (int, error) {
		return fmt.Fprintf(w, "1700000000,true,bid,%d,1\n", i)
	}, Options{}).expectError(t, "more live levels than the limit")
}

func TestLimitsOfWidth(t *testing.T) {
	readText(atTimes("time", "09:30:00")+strings.Repeat(",", 100_000), Options{}).expectError(t, "65,536")
	readText("09:30:00;0;1;2;3;4\n09:30:00;999999999;1;2;3;4\n", Options{}).expectError(t, "line 2, column 2", "limit of 65535")
}

func TestLevelsBeyondTheLimitAreLeftOutInEveryLayout(t *testing.T) {
	header, cells, pairs, long, updates := []byte("time"), []byte{}, []byte{}, []byte("time,side,level,price,size\n"), []byte{}
	for k := range sink.MaxDepth + 1 {
		header = fmt.Appendf(header, ",bid_price_%d,ask_price_%[1]d,bid_size_%[1]d,ask_size_%[1]d", k)
		cells = fmt.Appendf(cells, ",%d,%d,1,1", 9000-k, 9001+k)
		pairs = fmt.Appendf(pairs, `,["%d","1"]`, 9000-k)
		long = fmt.Appendf(long, "09:30:00,bid,%d,%d,1\n09:30:00,ask,%[1]d,%[3]d,1\n", k, 9000-k, 9001+k)
		updates = fmt.Appendf(updates, "09:30:00;%d;%d;%d;1;1\n", k, 9000-k, 9001+k)
	}
	sides := fmt.Sprintf(`"bids":[%s],"asks":[["9001","1"]]}`+"\n", pairs[1:])
	for _, text := range []string{
		fmt.Sprintf("%s\n09:30:00%s\n", header, cells), string(long), string(updates),
		`{"ts":1700000000000,` + sides, "1700000000000 order_book {" + sides,
	} {
		res := readText(text, Options{}).expectNote(t, "limit of 5,000", 1, "")
		if bids := res.snapshots[0].Bids; len(bids) != sink.MaxDepth || bids[0].Price != 9000 {
			t.Errorf("%.40q has %d bids, from %v", text, len(bids), bids[0])
		}
		readText(text, Options{Levels: 6}).expectNote(t, "limit", 0, "")
	}
}

func TestLimitsOfContainers(t *testing.T) {
	// A zstd frame with a window of 2 GiB, and an xz block with a dictionary of 4 GiB.
	readBytes("x", []byte("\x28\xb5\x2f\xfd\x00\xa8\x09\x00\x00a"), Options{}).expectError(t, "zstd window", "128 MiB")
	xz := fixture("excerpt.csv.xz")
	block := xz[12 : 12+4*int(xz[12])]
	block[slices.Index(block, 0x21)+2] = 40
	binary.LittleEndian.PutUint32(xz[12+len(block):], crc32.ChecksumIEEE(block))
	readBytes("x", xz, Options{}).expectError(t, "xz window", "128 MiB")
	readBytes("x", gzipped(gzipped(gzipped(gzipped([]byte(cleanFile))))), Options{}).expectError(t, "limit of 3 times")
	readBytes("x", []byte("DBN\x03\xff\xff\xff\xff"), Options{}).expectError(t, "metadata", "256 MiB")
}
