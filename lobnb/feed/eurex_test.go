package feed

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

const (
	juneDAX      = `"instrumentIdentificationCode":"DE0008469594","contractDate":"2026-06-19","contractType":"S"`
	septemberDAX = `"instrumentIdentificationCode":"DE0008469594","contractDate":"2026-09-18","contractType":"S"`
	spreadDAX    = `"instrumentIdentificationCode":"DE0008469594","contractDate":"2026-06-19","contractType":"C"`
	juneOAT      = `"instrumentIdentificationCode":"DE000A1MAPW3","contractDate":"2026-06-08","contractType":"S"`
)

// writeEurex leaves out a side that has not changed, and writes with the standard library, which sorts the fields.
func writeEurex(market []event) []byte {
	var out bytes.Buffer
	var last book.Snapshot
	for i, e := range market {
		row := map[string]any{"instrumentIdentificationCode": "DE0008469594", "contractDate": "2024-03-15", "contractType": "S", "mdupdateDateAndTime": e.time}
		for side, field := range []string{"mdBidMktDepthGroup1", "mdAskMktDepthGroup1"} {
			levels, list := e.book.Levels(book.Side(side)), []any{}
			for _, l := range levels {
				list = append(list, map[string]float64{"price": l.Price, "quantity": l.Size})
			}
			if side == i%2 || !slices.Equal(levels, last.Levels(book.Side(side))) {
				row[field] = list
			}
		}
		check(json.NewEncoder(&out).Encode(row))
		last = e.book
	}
	return out.Bytes()
}

// eurexTime completes a time such as 26T09:34:01, which is two hours later in Frankfurt.
func eurexTime(at string) string { return `"2026-05-` + at + `Z"` }

func eurexDepth(contract, at string, bid, ask float64) string {
	return fmt.Sprintf(`{%s,"mdupdateDateAndTime":%s,"mdBidMktDepthGroup1":[{"price":%v,"quantity":1}],"mdAskMktDepthGroup1":[{"price":%v,"quantity":2}]}`,
		contract, eurexTime(at), bid, ask)
}

func eurexQuote(at, fields string) string {
	return fmt.Sprintf(`{%s,"updateDateAndTime":%s,%s}`, juneDAX, eurexTime(at), fields)
}

func eurexTrade(contract, at string, price, size float64, flags string) string {
	return fmt.Sprintf(`{%s,"tradingDateAndTime":%s,"price":%v,"quantity":%v%s}`, contract, eurexTime(at), price, size, flags)
}

type eurexFolder map[string][]byte

func (f eurexFolder) add(series, minute string, rows []string) eurexFolder {
	f["DEUR-"+series+"-2026-05-"+minute+".json.gz"] = gzipped([]byte(strings.Join(rows, "\n")))
	return f
}

func (f eurexFolder) book(minute string, rows ...string) eurexFolder {
	return f.add("pretradeOthers", minute, rows)
}

func (f eurexFolder) trades(minute string, rows ...string) eurexFolder {
	return f.add("posttrade", minute, rows)
}

// flow describes the events in short: a quote by its best prices, and a trade by its size and price.
func (f eurexFolder) flow(t *testing.T, o Options) (string, result) {
	t.Helper()
	o.Events = true
	r, err := Open(folderOf(t, f), o)
	if err != nil {
		return "", result{err: err}
	}
	defer func() { check(r.Close()) }()
	var words []string
	for e := r.NextEvent(); e != nil; e = r.NextEvent() {
		word := fmt.Sprintf("%v@%v", e.Size, e.Price)
		if e.Action == book.Quote {
			word = fmt.Sprintf("%v/%v", e.Book.Level(book.Bid, 0).Price, e.Book.Level(book.Ask, 0).Price)
			if e.Book.Rolled {
				word = "gap " + word
			}
		}
		if e.Detail != book.WithTrades {
			word += "?"
		}
		words = append(words, word)
	}
	return strings.Join(words, " "), result{report: r.Report(), err: r.Err()}
}

func (f eurexFolder) expectFlow(t *testing.T, o Options, want string) result {
	t.Helper()
	got, res := f.flow(t, o)
	if res.must(t); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	return res
}

func TestEurexMinutesAreOneSeries(t *testing.T) {
	market, files := simulate(600), eurexFolder{"DEUR-posttrade-daily-2024-03-14.json.gz": nil}
	files["DEUR-pretradeOthers-2024-03-14T14_29.json.gz"] = gzipped(nil)
	i := 0
	for line := range bytes.Lines(writeEurex(market)) {
		name := "DEUR-pretradeOthers-" + market[i].time.Format("2006-01-02T15_") + market[i].time.Format("04.json")
		// Each minute is written backwards, among another product's rows.
		files[name] = slices.Concat(line, bytes.Replace(line, []byte("DE0008469594"), []byte("DE0009652388"), 1), files[name])
		i++
	}
	inFolderAndZip(t, files, Options{Symbol: "FDAX"}, func(res result) {
		res.expectMarket(t, market, 0)
		res.expectNote(t, "most active expiry", 1, "FDAX@2024-03-15").expectNote(t, "other kinds", 1, "daily").expectNote(t, "missing", 0, "")
		if zone := res.snapshots[0].Time.Location().String(); zone != "Europe/Berlin" || res.report.Format != "eurex" {
			t.Errorf("%s in the zone %s", res.report.Format, zone)
		}
	})
	inFolderAndZip(t, files, Options{}, func(res result) { res.expectError(t, "2 instruments (FDAX, FESX)", "--symbol") })
	inFolderAndZip(t, files, Options{AllSymbols: true}, func(res result) {
		if len(res.must(t).snapshots) != 2*len(market) || res.symbols[0] == res.symbols[1] {
			t.Errorf("%d snapshots, first of %v", len(res.snapshots), res.symbols[:2])
		}
	})
}

func TestEurexBestQuotesAndDepthMakeOneBook(t *testing.T) {
	const bids = `"mdBidMktDepthGroup1":[{"price":98,"quantity":3},{"price":100,"quantity":1},{"price":99,"quantity":2},{"price":0,"quantity":0}]`
	files := eurexFolder{}.book("26T09_34",
		eurexQuote("26T09:34:01", bids+`,"aggregatedNumberOfOrdersAndQuotesBid":[{"noOfOrders":1}]`),
		eurexQuote("26T09:34:01", `"bestAsk":103,"bestAskQty":5,"bestBid":null`),
		eurexQuote("26T09:34:02", `"bestAsk":102,"bestAskQty":6`),
		eurexQuote("26T09:34:03", `"bestBid":101,"bestBidQty":7`),
		eurexQuote("26T09:34:04", `"bestBid":100,"bestBidQty":8`),
		eurexQuote("26T09:34:05", `"tradingSystemPhase":202`),
		eurexQuote("26T09:34:06", `"bestAsk":0,"bestAskQty":0`),
		eurexQuote("26T09:34:07", `"mdBidMktDepthGroup1":[]`))
	const at = "2026-05-26T11:34:0"
	drain(Open(folderOf(t, files), Options{})).expect(t,
		at+"1+02:00 1@100 2@99 3@98 | 5@103",
		at+"2+02:00 1@100 2@99 3@98 | 6@102",
		at+"3+02:00 7@101 1@100 2@99 | 6@102",
		at+"4+02:00 8@100 2@99 | 6@102",
		at+"6+02:00 8@100 2@99 |",
		at+"7+02:00 |",
	).expectNote(t, "phase of trading", 1, "line 6")
}

func TestEurexTakesEachDaysMostActiveExpiry(t *testing.T) {
	// September quotes first and most, and has a block trade, but June trades more on the first day.
	files := eurexFolder{}.
		book("26T09_34", eurexDepth(septemberDAX, "26T09:34:01", 200, 201), eurexDepth(septemberDAX, "26T09:34:02", 200, 202)).
		trades("26T09_34", eurexTrade(septemberDAX, "26T09:34:03", 200, 1, ""), eurexTrade(septemberDAX, "26T09:34:04", 200, 500, `,"mmtTradingMode":"5"`)).
		book("26T09_35", eurexDepth(juneDAX, "26T09:35:01", 100, 101), eurexDepth(spreadDAX, "26T09:35:02", -101, -99), eurexDepth(juneOAT, "26T09:35:02", 7, 8)).
		trades("26T09_35", eurexTrade(juneDAX, "26T09:35:03", 101, 2, ""), eurexTrade(spreadDAX, "26T09:35:03", -99, 50, "")).
		book("27T07_00", eurexDepth(juneDAX, "27T07:00:01", 110, 111), eurexDepth(septemberDAX, "27T07:00:01", 210, 211)).
		trades("27T07_00", eurexTrade(septemberDAX, "27T07:00:02", 210, 1, ""))
	for _, symbol := range []string{"FDAX", "fdax", "DE0008469594"} {
		files.expectFlow(t, Options{Symbol: symbol}, "100/101 2@101 gap 210/211 1@210").
			expectNote(t, "most active expiry", 2, "FDAX@2026-06-19, and not 2026-09-18").
			expectNote(t, "as at a roll", 1, "FDAX@2026-09-18").expectNote(t, "spreads", 2, "").expectNote(t, "missing", 0, "")
	}
	if res := drain(Open(folderOf(t, files), Options{Symbol: "FDAX"})).must(t); len(res.snapshots) != 2 || res.snapshots[0].Bids[0].Price != 100 {
		t.Errorf("without the events the choice is another: %v", res.lines())
	}
	files.expectFlow(t, Options{Symbol: "DE0008469594@2026-06-19"}, "100/101 2@101 gap 110/111").expectNote(t, "most active", 0, "")
	files.expectFlow(t, Options{Symbol: "DE000A1MAPW3 20260608"}, "7/8")
	files.expectFlow(t, Options{Symbol: "FDAX", Date: time.Date(2026, 5, 27, 0, 0, 0, 0, time.UTC)}, "210/211 1@210")
	for want, o := range map[string]Options{
		"FDAX@2026-06-19, FDAX@2026-09-18":  {Symbol: "FDAX@2026-12-18"},
		`no instrument "DAX", only DE000A1`: {Symbol: "DAX"},
		"only of 2026-05-26, 2026-05-27":    {Symbol: "FDAX", Date: marketOpen},
	} {
		_, res := files.flow(t, o)
		res.expectError(t, want)
	}

	withoutTrades := eurexFolder{}.book("26T09_34", eurexDepth(juneDAX, "26T09:34:01", 100, 101)).
		book("26T09_35", eurexDepth(septemberDAX, "26T09:35:01", 200, 201), eurexDepth(septemberDAX, "26T09:35:02", 200, 202))
	withoutTrades.expectFlow(t, Options{}, "200/201? 200/202?").expectNote(t, "missing", 0, "")
}

func TestEurexTradesFindTheirPlace(t *testing.T) {
	files := eurexFolder{}.
		book("26T09_34", eurexDepth(juneDAX, "26T09:34:01", 100, 101), eurexDepth(juneDAX, "26T09:34:03", 100, 102)).
		trades("26T09_34",
			eurexTrade(juneDAX, "26T09:34:03", 101, 2, `,"mmtTradingMode":"2","mmtModificationInd":"-"`),
			eurexTrade(juneDAX, "26T09:34:02", 100, 1, `,"mmtTradingMode":"U"`),
			eurexTrade(juneDAX, "26T09:34:02", 100, 1, `,"mmtModificationInd":"C"`),
			`{`+juneDAX+`,"tradingDateAndTime":`+eurexTime("26T09:34:04")+`,"mmtTradingMode":"5"}`).
		book("26T09_35", eurexDepth(juneDAX, "26T09:34:02", 99, 102), eurexDepth(juneDAX, "26T08:00:00", 98, 102)).
		trades("26T09_35", eurexTrade(juneDAX, "26T09:00:00", 100, 9, ""))
	res := files.expectFlow(t, Options{}, "100/101 1@100 2@101 100/102 98/102 99/102")
	res.expectNote(t, "cancellations", 1, "line 3 of its trades, DEUR-posttrade-2026-05-26T09_34").expectNote(t, "off the book", 1, "line 4").
		expectNote(t, "more than a minute late", 1, "").expectNote(t, "published after later ones", 2, "10:00:00")

	// One minute finds its trades beside it, and a folder of books finds them in another.
	dir := folderOf(t, files)
	if one := drain(Open(filepath.Join(dir, "DEUR-pretradeOthers-2026-05-26T09_34.json.gz"), Options{})).must(t); one.report.Detail != book.WithTrades {
		t.Errorf("one minute shows %v", one.report.Detail)
	}
	drain(Open(filepath.Join(dir, "DEUR-posttrade-2026-05-26T09_34.json.gz"), Options{})).expectError(t, "trades, not an order book")
	books := eurexFolder{}.book("26T09_34", eurexDepth(juneDAX, "26T09:34:01", 100, 101))
	books.expectFlow(t, Options{Trades: filepath.Join(dir, "*posttrade*")}, "100/101 1@100 2@101")
	_, res = books.flow(t, Options{Trades: folderOf(t, map[string][]byte{"trades.csv": nil})})
	res.expectError(t, "--trades", "not named as")
}

func TestAMissingMinuteOfEurexIsAGapAndAnEmptyOneIsNot(t *testing.T) {
	files := eurexFolder{}.
		book("26T09_34", eurexDepth(juneDAX, "26T09:34:01", 100, 101)).trades("26T09_34").
		book("26T09_35").trades("26T09_35").
		book("26T09_36", eurexQuote("26T09:36:01", `"bestBid":99,"bestBidQty":1`)).trades("26T09_36").
		trades("26T09_37", eurexTrade(juneDAX, "26T09:37:01", 99, 1, "")).
		book("26T09_39").trades("26T09_39").
		book("26T09_40", eurexQuote("26T09:40:01", `"bestBid":98,"bestBidQty":1`), eurexDepth(juneDAX, "26T09:40:02", 98, 99)).trades("26T09_40").
		book("26T09_41", eurexDepth(juneDAX, "26T09:41:02", 97, 99))
	res := files.expectFlow(t, Options{}, "100/101 99/101 gap 98/0 98/99 97/99?").expectNote(t, "missing minutes", 2, "2026-05-26 09:37 UTC")
	if note := res.noteOn("file of trades is missing"); note.Count != 1 || !note.DoubtsFills || res.report.Detail != book.WithTrades {
		t.Errorf("the report is %+v", res.report)
	}
	files["copy/DEUR-pretradeOthers-2026-05-26T09_35.json"] = nil
	_, res = files.flow(t, Options{})
	res.expectError(t, "copy/DEUR", "same minute")
}

func TestARowOfEurexThatIsNotUnderstoodIsShown(t *testing.T) {
	const at = "26T09:34:02"
	good := eurexDepth(juneDAX, at, 100, 101)
	for why, row := range map[string]string{
		`unknown field "side"`:                eurexQuote(at, `"tradingSystemPhase":"COTR","side":{"BUYI":[{"price":1,"quantity":2}]}`),
		`unknown field "mdAskMktDepthGroup2"`: strings.Replace(good, "AskMktDepthGroup1", "AskMktDepthGroup2", 1),
		`unknown field "bestOffer"`:           eurexQuote(at, `"bestBid":1,"bestBidQty":1,"bestOffer":2`),
		"neither levels":                      eurexQuote(at, `"bid":1,"ask":2`),
		"lacks a price or a quantity":         strings.Replace(good, "quantity", "size", 1),
		`"1O0" is not a price`:                strings.Replace(good, "100", `"1O0"`, 1),
		`"-2" is not a quantity`:              strings.Replace(good, `"quantity":2`, `"quantity":-2`, 1),
		"changed its shape":                   eurexQuote(at, `"mdBidMktDepthGroup1":[[100,1]]`),
		"no time under":                       strings.Replace(good, "mdupdateDateAndTime", "time", 1),
		"not a time with a zone":              strings.Replace(good, "Z", "", 1),
		"later than the minute":               strings.Replace(good, "09:34", "19:34", 1),
		"contractDate":                        strings.Replace(good, "contractDate", "expiry", 1),
		"with an ISIN":                        strings.Replace(good, "instrumentIdentificationCode", "isin", 1),
		"not a whole JSON object":             eurexDepth(juneOAT, at, 7, 8)[:90],
		`mmtTradingMode is "X"`:               eurexTrade(juneDAX, at, 100, 1, `,"mmtTradingMode":"X"`),
	} {
		files := eurexFolder{}.book("26T09_34", good, row, eurexDepth(juneDAX, "26T09:34:03", 100, 102))
		_, res := files.flow(t, Options{Symbol: "FDAX"})
		res.expectError(t, "line 2", why, row)
		files.expectFlow(t, Options{Symbol: "FDAX", Lenient: true}, "100/101? 100/102?").expectNote(t, "corrupt rows", 1, row)
	}
	row := strings.Replace(eurexTrade(juneDAX, at, 100, 1, ""), "price", "lastTrade", 1)
	_, res := eurexFolder{}.book("26T09_34", good).trades("26T09_34", row).flow(t, Options{})
	res.expectError(t, "line 1 of its trades, DEUR-posttrade-2026-05-26T09_34.json.gz", row)
}

func FuzzEurex(f *testing.F) {
	fuzz(f, writeEurex(simulate(4)), []byte(eurexQuote("26T09:34:01", `"bestBid":1,"bestBidQty":2`)+"\n"+eurexTrade(juneDAX, "26T09:36:03", 1, 2, "")))
}

func FuzzEurexMinute(f *testing.F) {
	fuzzPair(f, [2]string{"DEUR-pretradeOthers-2026-05-26T09_34.json", "DEUR-posttrade-2026-05-26T09_34.json"}, [2]string{
		strings.Join([]string{
			eurexDepth(juneDAX, "26T09:34:02", 100, 101), eurexDepth(septemberDAX, "26T09:34:01", 200, 201),
			eurexQuote("26T09:34:01", `"bestAsk":102,"bestAskQty":6`), eurexDepth(spreadDAX, "26T09:34:01", -1, 1),
		}, "\n"),
		eurexTrade(juneDAX, "26T09:34:03", 101, 2, `,"mmtTradingMode":"2","mmtModificationInd":"-"`) + "\n" + eurexTrade(juneOAT, "26T09:30:00", 7, 1, ""),
	})
}
