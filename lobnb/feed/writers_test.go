package feed

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

// The functions here write a market as each vendor describes its format.

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func writeSnapshots(market []event) []byte {
	text := []byte("time")
	for k := range defaultDepth {
		text = fmt.Appendf(text, ",bid_price_%d,ask_price_%[1]d,bid_size_%[1]d,ask_size_%[1]d", k)
	}
	for _, e := range market {
		text = book.AppendTime(append(text, '\n'), e.time)
		for k := range defaultDepth {
			bid, ask := e.book.Level(book.Bid, k), e.book.Level(book.Ask, k)
			text = fmt.Appendf(text, ",%v,%v,%v,%v", bid.Price, ask.Price, bid.Size, ask.Size)
		}
	}
	return append(text, '\n')
}

func writeUpdates(market []event) (text []byte) {
	for _, e := range market {
		for k := range defaultDepth {
			bid, ask := e.book.Level(book.Bid, k), e.book.Level(book.Ask, k)
			text = fmt.Appendf(text, "%s;%d;%v;%v;%v;%v\n", e.time.Format("15:04:05.000"), k, bid.Price, ask.Price, bid.Size, ask.Size)
		}
	}
	return text
}

func jsonPairs(levels []book.Level) []byte {
	pairs := [][2]string{}
	for _, l := range levels {
		pairs = append(pairs, [2]string{fmt.Sprint(l.Price), fmt.Sprint(l.Size)})
	}
	text, err := json.Marshal(pairs)
	check(err)
	return text
}

func writeBitstamp(market []event) (text []byte) {
	for _, e := range market {
		text = fmt.Appendf(text, "%d order_created {\"id\": %d}\n%[1]d order_book {\"bids\": %[3]s, \"asks\": %s}\n",
			e.time.UnixMilli(), e.orders[0].id, jsonPairs(e.book.Bids), jsonPairs(e.book.Asks))
	}
	return text
}

func writeBybit(market []event) (text []byte) {
	for i, e := range market {
		kind, sides := "delta", e.levels
		if i%50 == 0 {
			kind, sides = "snapshot", [2][]book.Level{e.book.Bids, e.book.Asks}
		}
		text = fmt.Appendf(text, `{"topic":"orderbook.50.XYZ","type":%q,"ts":%d,"data":{"s":"XYZ","b":%s,"a":%s,"u":%d,"seq":9},"cts":1}`+"\n",
			kind, e.time.UnixMilli(), jsonPairs(sides[0]), jsonPairs(sides[1]), 100+i)
	}
	return text
}

func writeTardis(market []event) []byte {
	text := []byte("exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount\n")
	for i, e := range market {
		isSnapshot, sides := i%50 < 2, e.levels
		if isSnapshot {
			sides = [2][]book.Level{e.book.Bids, e.book.Asks}
		}
		for side, levels := range sides {
			for _, l := range levels {
				text = fmt.Appendf(text, "venue,XYZ,%d,%d,%v,%v,%v,%v\n", marketOpen.UnixMicro(), e.time.UnixMicro(), isSnapshot, book.Side(side), l.Price, l.Size)
			}
		}
	}
	return text
}

func writeOrderEvents(market []event) []byte {
	text := []byte("id,timestamp,exchange.timestamp,price,volume,action,direction\n")
	for _, e := range market {
		for _, o := range e.orders {
			action := map[byte]string{'A': "created", 'M': "changed", 'C': "deleted"}[o.action]
			text = fmt.Appendf(text, "%d,%d,%d,%v,%v,%s,%v\n", o.id, e.time.UnixMilli(), marketOpen.UnixMilli(), o.price, o.size, action, o.side)
		}
	}
	return text
}

func writeLobster(market []event) (messages, books []byte) {
	for _, e := range market {
		since := e.time.Sub(time.Date(2024, time.March, 14, 4, 0, 0, 0, time.UTC)) // midnight in New York
		messages = fmt.Appendf(messages, "%.9f,1,%d,5,1000000,-1\n", since.Seconds(), e.orders[0].id)
		for k := range defaultDepth {
			for _, side := range []book.Side{book.Ask, book.Bid} {
				l := e.book.Level(side, k)
				if l.Price *= 1e4; l.Empty() {
					l.Price = side.Sign() * 9999999999
				}
				books = fmt.Appendf(books, "%.0f,%.0f,", l.Price, l.Size)
			}
		}
		books[len(books)-1] = '\n'
	}
	return messages, books
}

const lobsterStem = "XYZ_2024-03-14_34200000_57600000_"

func zipOf(files map[string][]byte) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		member, err := w.Create(name)
		check(err)
		_, err = member.Write(files[name])
		check(err)
	}
	check(w.Close())
	return out.Bytes()
}

func lobsterZip(messages, books []byte) []byte {
	return zipOf(map[string][]byte{lobsterStem + "message_10.csv": messages, lobsterStem + "orderbook_10.csv": books, "LOBSTER_ReadMe.txt": nil})
}

// mboRecord has the layout of MboMsg in Databento's dbn crate.
type mboRecord struct {
	Length, Type                 byte
	Publisher                    uint16
	Instrument                   uint32
	EventTime, ID                uint64
	Price                        int64
	Size                         uint32
	Flags, Channel, Action, Side byte
	ReceiveTime                  uint64
	Delta, Sequence              uint32
}

func mbo(t time.Time, id uint64, action, side byte, price, size float64, flags byte) mboRecord {
	return mboRecord{Length: 14, Type: 0xa0, Publisher: 1, Instrument: 42, EventTime: uint64(marketOpen.UnixNano()), ID: id,
		Price: int64(math.Round(price * 1e9)), Size: uint32(size), Flags: flags, Action: action, Side: side, ReceiveTime: uint64(t.UnixNano())}
}

func mboRecords(market []event) []mboRecord {
	records := []mboRecord{mbo(marketOpen, 0, 'R', 'N', 0, 0, 0)}
	records[0].Price = math.MaxInt64
	for _, e := range market {
		for _, o := range e.orders {
			records = append(records, mbo(e.time, o.id, 'F', "BA"[o.side], o.price, 1, 0), mbo(e.time, o.id, o.action, "BA"[o.side], o.price, o.size, 0))
		}
		records = append(records, mbo(e.time, 0, 'N', 'N', 0, 0, 128))
	}
	return records
}

// writeDBN maps the symbol XYZ to the instrument 42.
func writeDBN(version byte, schema uint16, records any) []byte {
	le, width := binary.LittleEndian, 71
	meta := make([]byte, 104+3*4)
	if le.PutUint16(meta[16:], schema); version == 1 {
		width, meta[50] = 22, 1
	} else {
		meta[42], meta[45] = 1, 71
	}
	padded := func(symbol string) []byte { return append([]byte(symbol), make([]byte, width-len(symbol))...) }
	meta = append(le.AppendUint32(meta, 1), padded("XYZ")...)
	meta = append(le.AppendUint32(le.AppendUint32(le.AppendUint32(meta, 1), 20240314), 20240315), padded("42")...)
	out, err := binary.Append(append(le.AppendUint32([]byte{'D', 'B', 'N', version}, uint32(len(meta))), meta...), le, records)
	check(err)
	return out
}

func writeMBP10(market []event) []byte {
	type pair struct {
		Prices        [2]int64
		Sizes, Counts [2]uint32
	}
	records := make([]struct {
		Length, Type byte
		Publisher    uint16
		Instrument   uint32
		_            [24]byte
		ReceiveTime  uint64
		_            [8]byte
		Levels       [10]pair
	}, len(market))
	for i, e := range market {
		r := &records[i]
		r.Length, r.Type, r.Instrument, r.ReceiveTime = 92, 10, 42, uint64(e.time.UnixNano())
		for k := range 20 {
			l, p := e.book.Level(book.Side(k%2), k/2), &r.Levels[k/2]
			if p.Prices[k%2], p.Sizes[k%2] = int64(l.Price*1e9), uint32(l.Size); l.Empty() {
				p.Prices[k%2] = math.MaxInt64
			}
		}
	}
	return writeDBN(3, 2, records)
}

func writeMBOTable(records []mboRecord, pretty bool) []byte {
	text := []byte("ts_recv,ts_event,rtype,publisher_id,instrument_id,action,side,price,size,channel_id,order_id,flags,symbol\n")
	for _, r := range records {
		received, price := fmt.Sprint(r.ReceiveTime), fmt.Sprint(r.Price)
		if pretty {
			received, price = book.FormatTime(time.Unix(0, int64(r.ReceiveTime)).UTC()), fmt.Sprint(float64(r.Price)/1e9)
		}
		if pretty && r.Price == math.MaxInt64 {
			price = ""
		}
		text = fmt.Appendf(text, "%s,%d,160,%d,%d,%c,%c,%s,%d,0,%d,%d,XYZ\n", received, r.EventTime, r.Publisher, r.Instrument, r.Action, r.Side, price, r.Size, r.ID, r.Flags)
	}
	return text
}

func splitCSV(text []byte) (rows [][]string) {
	for _, line := range strings.Fields(string(text)) {
		rows = append(rows, strings.Split(line, ","))
	}
	return rows
}

// snapshotsAsParquet takes the text of writeSnapshots.
func snapshotsAsParquet(text []byte) []byte {
	rows := splitCSV(text)
	columns := []parquet.Column{{Name: "time", Kind: parquet.Time}}
	for _, name := range rows[0][1:] {
		columns = append(columns, parquet.Column{Name: name})
	}
	var out bytes.Buffer
	w := parquet.NewWriter(&out, columns)
	for _, row := range rows[1:] {
		t, err := time.Parse(time.RFC3339Nano, row[0])
		check(err)
		cells := []parquet.Cell{{Kind: parquet.Time, Time: t}}
		for _, cell := range row[1:] {
			v, _ := scan.Float([]byte(cell))
			cells = append(cells, parquet.Cell{Number: cmp.Or(v, math.NaN())})
		}
		w.WriteRow(cells)
	}
	check(w.Close())
	return out.Bytes()
}

func sheetOf(text []byte) []byte {
	sheet := []byte(`<?xml version="1.0"?><worksheet><sheetData>`)
	for _, row := range splitCSV(text) {
		sheet = append(sheet, "<row>"...)
		for _, cell := range row {
			if t, err := time.Parse(time.RFC3339Nano, cell); err == nil {
				sheet = fmt.Appendf(sheet, `<c s="1"><v>%.11f</v></c>`, 25569+float64(t.UnixMilli())/864e5)
			} else if cell == "time" {
				sheet = append(sheet, `<c t="s"><v>0</v></c>`...)
			} else if isNumber(cell) {
				sheet = fmt.Appendf(sheet, "<c><v>%s</v></c>", cell)
			} else {
				sheet = fmt.Appendf(sheet, `<c t="inlineStr"><is><t>%s</t></is></c>`, cell)
			}
		}
		sheet = append(sheet, "</row>"...)
	}
	return append(sheet, "</sheetData></worksheet>"...)
}

const (
	spreadsheetML = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	relationTypes = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

	sheetStyles  = `<styleSheet` + spreadsheetML + `><numFmts><numFmt numFmtId="164" formatCode="yyyy\-mm\-dd hh:mm"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>`
	sheetStrings = `<sst` + spreadsheetML + `><si><r><t>ti</t></r><r><t>me</t></r><rPh><t>x</t></rPh></si></sst>`
)

func workbookOf(sheet []byte, styles, shared string) []byte {
	relation := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id="%s" Type="%s/%s" Target="%s"/>`, id, relationTypes, kind, target)
	}
	relations := func(list string) []byte {
		return []byte(`<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` + list + `</Relationships>`)
	}
	return zipOf(map[string][]byte{
		"_rels/.rels": relations(relation("a", "officeDocument", "xl/workbook.xml")),
		"xl/workbook.xml": []byte(`<workbook` + spreadsheetML + ` xmlns:r="` + relationTypes + `">` +
			`<sheets><sheet name="notes" r:id="a"/><sheet name="book" r:id="b"/></sheets></workbook>`),
		"xl/_rels/workbook.xml.rels": relations(relation("a", "worksheet", "s1.xml") + relation("b", "worksheet", "/xl/s2.xml")),
		"xl/s1.xml":                  sheetOf([]byte("nothing,here")),
		"xl/s2.xml":                  sheet,
		"xl/styles.xml":              []byte(styles),
		"xl/sharedStrings.xml":       []byte(shared),
	})
}

func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil
}
