package feed

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/synth"
)

const itchName = "01302019.NASDAQ_ITCH50"

// itchFile writes messages. A field of text is padded to a stock's eight bytes, unless it is one letter.
type itchFile struct {
	bytes.Buffer
	noLengths bool
}

func (f *itchFile) add(kind byte, locate uint16, clock time.Duration, fields ...any) *itchFile {
	m := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint16([]byte{kind}, locate), uint64(clock))
	for _, field := range fields {
		switch v := field.(type) {
		case string:
			m = fmt.Appendf(m, "%-8s", v)
		case rune:
			m = append(m, byte(v))
		case int: // shares
			m = binary.BigEndian.AppendUint32(m, uint32(v))
		case float64: // a price
			m = binary.BigEndian.AppendUint32(m, uint32(math.Round(v*10_000)))
		case uint64:
			m = binary.BigEndian.AppendUint64(m, v)
		}
	}
	length := []byte{0, byte(len(m))}
	if f.noLengths {
		length[1] = 0
	}
	f.Write(append(length, m...))
	return f
}

func (f *itchFile) list(locate uint16, symbol string) *itchFile {
	return f.add('R', locate, 0, symbol, "", "", 0)
}

// everyITCHMessage has each kind of message that bears on a book, for AAPL, among those of MSFT.
func everyITCHMessage(f *itchFile) *itchFile {
	at := func(second time.Duration) time.Duration { return 10*time.Hour + second*time.Second }
	id := func(n uint64) uint64 { return n }
	return f.add('S', 0, 0, 'O').list(1, "AAPL").list(2, "MSFT").list(3, "IDLE").add('H', 1, 0, "AAPL", 'T', ' ', 0).
		add('A', 1, at(0), id(1), 'B', 100, "AAPL", 99.99).add('F', 1, at(0), id(2), 'S', 200, "AAPL", 100.01, 0).
		add('A', 2, at(0), id(3), 'B', 7, "MSFT", 50.0).add('N', 1, at(1), "AAPL", 'B').
		add('E', 1, at(1), id(2), 50, id(900)).add('X', 1, at(1), id(1), 10).
		add('U', 1, at(2), id(1), id(4), 300, 99.98).
		add('C', 1, at(3), id(4), 20, id(901), 'Y', 99.985).
		add('P', 1, at(4), id(0), 'B', 30, "AAPL", 100.0, id(902)).add('B', 1, at(4), id(902)).
		add('H', 1, at(5), "AAPL", 'H', ' ', 0).
		add('C', 1, at(6), id(2), 150, id(903), 'N', 100.02).add('Q', 1, at(6), id(500), "AAPL", 100.02, id(904), 'H').
		add('D', 1, at(7), id(4)).add('D', 1, at(7), id(77)).add('S', 0, at(8), 'C')
}

func TestEveryITCHMessageDoesWhatTheSpecificationSays(t *testing.T) {
	want := []string{
		"add 1 buy 100@99.99", "add 2 sell 200@100.01", "100@99.99 | 200@100.01",
		"buy 50@100.01", "execute 2 sell 50@100.01", "cut 1 buy 10@99.99", "90@99.99 | 150@100.01",
		"cancel 1 buy 90@99.99", "add 4 buy 300@99.98", "300@99.98 | 150@100.01",
		"sell 20@99.985", "execute 4 buy 20@99.98", "280@99.98 | 150@100.01",
		"hidden 30@100", "execute 2 sell 150@100.01", "hidden 500@100.02", "280@99.98 |",
		"cancel 4 buy 280@99.98", "|",
	}
	for _, noLengths := range []bool{false, true} {
		content := everyITCHMessage(&itchFile{noLengths: noLengths})
		got := eventsOf(NewReader(iotest.OneByteReader(content), itchName, Options{Symbol: "AAPL", Events: true}))
		if got.must(t); !slices.Equal(got.events, want) {
			t.Errorf("got  %q\nwant %q", got.events, want)
		}
		for _, note := range []string{"trading halts", "later broke", "not in the book"} {
			if got.noteOn(note).Count != 1 {
				t.Errorf("there is not one note on %q: %v", note, got.report.Notes)
			}
		}
	}
}

func TestITCHsStocksAndDates(t *testing.T) {
	content := everyITCHMessage(&itchFile{}).Bytes()
	for name, want := range map[string]string{
		itchName: "2019-01-30T10:00:00-05:00", "S071321-v50.txt": "2021-07-13T10:00:00-04:00",
		"20190130.BX_ITCH_50": "2019-01-30T10:00:00-05:00", "day.itch": "10:00:00",
	} {
		readBytes(name, content, Options{Symbol: "MSFT"}).expect(t, want+" 7@50 |")
	}
	readBytes(itchName, content, Options{}).expectError(t, "2 instruments (AAPL, MSFT)")
	readBytes(itchName, content, Options{Symbol: "IBM"}).expectError(t, `no instrument "IBM"`)
	listed := readBytes(itchName, content, Options{Symbol: "MSFT, IBM", AllSymbols: true}).must(t)
	if !slices.Equal(listed.symbols, []string{"MSFT"}) || !strings.Contains(listed.noteOn("listed symbols").First, "IBM") {
		t.Errorf("a list gives %q, with the notes %v", listed.symbols, listed.report.Notes)
	}
	if all := readBytes(itchName, content, Options{AllSymbols: true}).must(t); len(all.snapshots) != 7 {
		t.Errorf("all stocks give %q", all.lines())
	}
	// A stock's code, and the orders that it leaves, last for one day.
	next := new(itchFile).add('A', 9, time.Hour, uint64(8), 'S', 5, "MSFT", 51.0)
	days := folderOf(t, map[string][]byte{itchName: content, "01312019.NASDAQ_ITCH50": next.Bytes()})
	drain(Open(days, Options{Symbol: "MSFT"})).expect(t, "2019-01-30T10:00:00-05:00 7@50 |", "2019-01-31T01:00:00-05:00 | 5@51")
}

func TestACutOrDamagedITCHFileNamesThePlace(t *testing.T) {
	whole, o := everyITCHMessage(&itchFile{}).Bytes(), Options{Symbol: "MSFT"}
	const fifth, sixth = 14 + 3*41 + 27, 14 + 3*41 + 27 + 38 // where those messages end
	readBytes(itchName, whole[:sixth+9], o).expectError(t, fmt.Sprintf("after message 6, which ends at byte %d", sixth), "cut off")
	if note := readBytes(itchName, whole[:sixth], Options{}).must(t).noteOn("may be cut off"); note.Count != 1 {
		t.Error("a file that is cut between two messages has no note")
	}
	for offset, parts := range map[int][]string{
		1: {"after message 5", "damaged", "00 5a 41"}, 2: {"after message 5", "damaged"},
		2 + 5: {"message 6", "after midnight"}, 2 + 19: {"message 6", `"Z" is neither B nor S`}, 2 + 24: {"message 6", `"AAPL", and here for "ZAPL"`},
	} {
		damaged := bytes.Clone(whole)
		damaged[fifth+offset] = 'Z'
		readBytes(itchName, damaged, Options{Symbol: "AAPL"}).expectError(t, parts...)
	}
	o.Lenient = true
	if kept := readBytes(itchName, whole[:len(whole)-3], o).expect(t, "2019-01-30T10:00:00-05:00 7@50 |"); kept.noteOn("is lost").Count != 1 {
		t.Errorf("the notes are %v", kept.report.Notes)
	}
	readBytes("old", []byte("\x00\x05T\x00\x00\x50\x00\x00\x06S\x00\x00\x00\x01O"), Options{}).expectError(t, "version 4")
}

// itchAndLobster writes one simulated market in both ways, the first among another stock's messages.
func itchAndLobster(length time.Duration) (itch []byte, lobster map[string][]byte) {
	market, rng := synth.InEquilibrium(1, 3), rand.New(rand.NewPCG(1, 1))
	market.Close = market.Open + length
	events, err := market.Events()
	check(err)
	f := new(itchFile).list(1, "AAPL").list(2, "MSFT")
	var messages, books []byte
	var orders book.Orders
	for e := range events {
		clock, shares := e.Time.Sub(e.Time.Truncate(24*time.Hour)), int(e.Size)
		switch e.Action {
		case book.Add:
			f.add('A', 1, clock, e.ID, rune("BS"[e.Side]), shares, "AAPL", e.Price)
		case book.Cut:
			f.add('X', 1, clock, e.ID, shares)
		case book.Cancel:
			f.add('D', 1, clock, e.ID)
		case book.Execute:
			f.add('E', 1, clock, e.ID, shares, rng.Uint64())
		default:
			f.add('A', 2, clock, rng.Uint64(), 'B', 1, "MSFT", 1.0)
			continue
		}
		messages = fmt.Appendf(messages, "%d.%09d,%d,%d,%d,%.0f,%d\n", clock/time.Second, clock%time.Second, e.Action+1, e.ID, shares, e.Price*10_000, 1-2*e.Side)
		orders.Apply(e)
		top := book.Snapshot{Bids: orders.AppendBest(nil, book.Bid, 3), Asks: orders.AppendBest(nil, book.Ask, 3)}
		for k := range 3 {
			for _, side := range []book.Side{book.Ask, book.Bid} {
				if l := top.Level(side, k); l.Empty() {
					books = fmt.Appendf(books, "%.0f,0,", side.Sign()*9999999999)
				} else {
					books = fmt.Appendf(books, "%.0f,%.0f,", l.Price*10_000, l.Size)
				}
			}
		}
		books[len(books)-1] = '\n'
	}
	const name = "AAPL_2019-01-30_0_86400000_%s_3.csv"
	return f.Bytes(), map[string][]byte{fmt.Sprintf(name, "message"): messages, fmt.Sprintf(name, "orderbook"): books}
}

func TestITCHGivesWhatLOBSTERsFilesOfTheSameMarketGive(t *testing.T) {
	itch, lobster := itchAndLobster(10 * time.Minute)
	// LOBSTER has a book for each message, so only the last of each time stamp counts.
	read := func(r *Reader, err error) (flow []string, books map[time.Time]string) {
		check(err)
		books = map[time.Time]string{}
		for e, err := range r.Events() {
			if check(err); e.Action == book.Quote {
				books[e.Time.UTC()] = strings.ReplaceAll(describeEvent(e), " -", "")
			} else {
				flow = append(flow, book.FormatTime(e.Time)+describeEvent(e))
			}
		}
		check(r.Close())
		return flow, books
	}
	o := Options{Symbol: "AAPL", Events: true, Levels: 3}
	flow, books := read(NewReader(bytes.NewReader(itch), itchName, o))
	wantFlow, wantBooks := read(Open(folderOf(t, lobster), o))
	if !slices.Equal(flow, wantFlow) || fmt.Sprint(books) != fmt.Sprint(wantBooks) || len(books) < 500 {
		t.Errorf("the %d events and %d books differ from LOBSTER's %d and %d", len(flow), len(books), len(wantFlow), len(wantBooks))
	}
}

// The figures are meatpy's. "make bench BENCHFLAGS=itch" compares every book and trade.
func TestTheITCHSampleAgreesWithMeatpy(t *testing.T) {
	for symbol, want := range map[string]string{"ALC": "1911 95822 240312", "BOB": "1794 579962 1800582", "CHAR": "1475 58146 94839"} {
		r, err := Open(testfiles.Shared(t, "samples/itch/ex20101224.TEST_ITCH_50.gz"), Options{Symbol: symbol, Events: true})
		check(err)
		var trades, volume, bestSizes float64
		for e, err := range r.Events() {
			if check(err); e.Action == book.Trade {
				trades, volume = trades+1, volume+e.Size
			} else if e.Action == book.Quote {
				bestSizes += e.Book.Level(book.Bid, 0).Size + e.Book.Level(book.Ask, 0).Size
			}
		}
		if check(r.Close()); fmt.Sprintf("%.0f %.0f %.0f", trades, volume, bestSizes) != want {
			t.Errorf("%s: the trades, their volume and the sum of the best sizes are %.0f %.0f %.0f, want %s", symbol, trades, volume, bestSizes, want)
		}
	}
}

func FuzzITCH(f *testing.F) {
	one := new(itchFile).add('A', 1, 1, uint64(1), 'B', 9, "A", 1.0).add('E', 1, 2, uint64(1), 4, uint64(2)).add('U', 1, 3, uint64(1), uint64(3), 5, 2.0)
	fuzz(f, everyITCHMessage(&itchFile{}).Bytes(), everyITCHMessage(&itchFile{noLengths: true}).Bytes(), one.Bytes())
}
