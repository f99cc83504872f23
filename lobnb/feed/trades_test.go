package feed

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// readTrades reads a table of trades by itself.
func readTrades(text string, columns map[string]string) flow {
	return eventsOf(NewReader(strings.NewReader(text), "trades.csv", Options{Events: true, Columns: columns}))
}

// volumeOf returns the number and the total size of the trades in a case.
func volumeOf(t *testing.T, name, trades string, columns map[string]string) (count int, volume float64, res result) {
	t.Helper()
	path, o := testfiles.Case(t, name), Options{Events: true, Columns: columns}
	if trades != "" {
		o.Trades = filepath.Join(filepath.Dir(path), trades)
	}
	r, err := Open(path, o)
	check(err)
	for e, err := range r.Events() {
		if res.err = err; e.Action == book.Trade {
			count, volume = count+1, volume+e.Size
		}
	}
	res.report = r.Report()
	check(r.Close())
	return count, volume, res.must(t)
}

func TestCasesOfTradesHaveTheCleanFilesVolume(t *testing.T) {
	_, clean, _ := volumeOf(t, "flow/control/trades.csv", "", nil)
	for name, note := range map[string]string{
		"twice/trades.csv": "repeat a trade", "busted/trades.csv": "corrections", "cancels-as-trades/trades.csv": "cancels",
		"running-volume/trades.csv": "running total", "volume-dropout/book.csv": "a later row undoes",
	} {
		if _, volume, res := volumeOf(t, "flow/"+name, "", nil); volume != clean || res.noteOn(note).Count == 0 {
			t.Errorf("%s: a volume of %v, want %v, with the notes %v", name, volume, clean, res.report.Notes)
		}
	}
	positions := map[string]string{"trade_price": "2", "trade_size": "3", "trade_time": "5"}
	signed, _, _ := volumeOf(t, "flow/signed-size/trades.csv", "", nil)
	plain, _, _ := volumeOf(t, "vendors/shenzhen-cancels-as-trades/trades_only.csv", "", nil)
	for files, want := range map[[2]string]int{
		{"vendors/shanghai-merged-ticks/ticks.csv"}:                                112,
		{"vendors/shenzhen-cancels-as-trades/trades_with_cancels.csv"}:             plain,
		{"vendors/binance-spot-dump/spot.jsonl", "TESTUSDT-trades-2025-03-03.csv"}: 396,
		{"flow/no-header-trades/book.csv", "trades.csv"}:                           signed,
	} {
		columns := positions
		if files[1] == "" {
			columns = nil
		}
		if count, _, _ := volumeOf(t, files[0], files[1], columns); count != want {
			t.Errorf("%s: %d trades, want %d", files[0], count, want)
		}
	}
}

// Each layout writes the same trades, some of them with a further row that is none.
// In the late turn, the first such row comes after those from which a table is learnt.
func TestOnlyExecutionsAreTrades(t *testing.T) {
	for _, c := range []struct {
		header, trade, other, note string
		columns                    map[string]string
	}{
		{header: "deal_no,time,price,size,side", trade: "I,T,P,Q,S", other: "I,T,P,Q,S", note: "repeat a trade"},
		{header: "row_id,exec_id,time,price,size,side", trade: "I1,x-I,T,P,Q,S", other: "I2,x-I,T,P,Q,S", note: "repeat a trade"},
		{header: "ref,time,price,size,side", trade: "I,T,P,Q,S", other: "I,T,P,Q,S", note: "repeat a trade", columns: map[string]string{"trade_id": "ref"}},
		{header: "time,price,size,side,TR_CORR", trade: "T,P,Q,S,00", other: "T,77,5,S,12", note: "corrections"},
		{header: "time,price,size,side,isCancelled", trade: "T,P,Q,S,False", other: "T,77,5,S,True", note: "corrections"},
		{header: "time,price,size,side,correction", trade: "T,P,Q,S,Regular", other: "T,77,5,S,Late", note: "corrections"},
		{header: "time,price,size,side,status", trade: "T,P,Q,S,OK", other: "T,77,5,S,Busted", note: "corrections"},
		{header: "id,time,price,size,side,mmt_flags", trade: "I,T,P,Q,S,", other: "I,T,P,Q,S,ALGO;CANC", note: "a later row cancels"},
		{header: "id,time,price,size,side", trade: "I,T,P,Q,S", other: "I,L,P,-Q,S", note: "a later row cancels"},
		{header: "time,msg_type,price,size,side", trade: "T,match,P,Q,S", other: "T,open,77,,S", note: "orders"},
		{header: "time,event,price,size,side", trade: "T,trade,P,Q,S", other: "T,delete,77,5,S", note: "orders"},
		{header: "time,ExecType,price,size,side", trade: "T,F,P,Q,S", other: "T,4,77,5,S", note: "orders"},
		{header: "time,function_code,price,size,side", trade: "T,0,P,Q,S", other: "T,C,0,5,", note: "no price"},
		{header: "time,price,size,side,note", trade: "T,P,Q,S,", other: "T,,,,halt", note: "no price"},
		{header: "time,price,size,side,buy_no,sell_no", trade: "T,P,Q,S,7,8", other: "T,77,5,S,0,8", note: "one order"},
		{header: "time,last,volume,last_qty,side", trade: "T,P,V,Q,S", other: "T,P,V,Q,S", note: "repeat a trade"},
		{header: "time,last,volume,side", trade: "T,P,V,S", other: "T,P,0,S", note: "undoes"},
		{header: "time,price,amount", trade: "T,P,±Q", note: "signs"},
		{header: "time,price,amount,side", trade: "T,P,±Q,S"},
		{header: "成交时间,成交价格,成交数量,成交金额,方向", trade: "T,P,Q,V,S"},
		{header: "Time,Price (EUR),Quantity (lots),Side,sweep_id,Issuer", trade: "T,P,Q,S,W,CANCOM"},
		{trade: `{"e":"trade","t":I,"p":"P","q":"Q","T":T,"m":M}`},
		{trade: "T,P,Q,M", note: "true was taken", columns: map[string]string{"trade_price": "2", "trade_size": "3", "trade_side": "4"}},
		{header: "time,price,size,is_buy", trade: "T,P,Q,B"},
		{trade: "T,P,Q,S", columns: map[string]string{"trade_price": "2", "trade_size": "3", "trade_side": "4"}},
	} {
		for _, from := range []int{0, sampleRows + 100} {
			t.Run(fmt.Sprint(c.header, from), func(t *testing.T) {
				random, total := rand.New(rand.NewPCG(1, 2)), 5000
				text, want := []string{c.header}, []string(nil)
				for i := range from + 200 {
					price, size, side := 100+random.IntN(2), 1+random.IntN(3), random.IntN(2)
					at, word := marketOpen.UnixMilli()+int64(i/2), [...]string{"buy", "sell"}[side]
					total += size
					fill := strings.NewReplacer(`"T"`, `"T"`, "CANCOM", "CANCOM", "True", "True", "Late", "Late", "ALGO", "ALGO",
						"I", fmt.Sprint(i+1), "W", fmt.Sprint(i/2), "T", fmt.Sprint(at), "L", fmt.Sprint(at+1), "P", fmt.Sprint(price), "Q", fmt.Sprint(size),
						"V", fmt.Sprint(total), "S", word, "±", "-"[:side], "Busted", "Busted", "M", fmt.Sprint(side == 1), "B", fmt.Sprint(1-side)).Replace
					text, want = append(text, fill(c.trade)), append(want, fmt.Sprintf("%s %d@%d", word, size, price))
					if c.other != "" && i >= from && i%20 == 10 {
						text = append(text, fill(c.other))
					}
				}
				if c.note == "undoes" {
					want = want[1:] // the first total may be that of many trades
				}
				got := readTrades(strings.TrimSpace(strings.Join(text, "\n"))+"\n", c.columns)
				if got.must(t); !slices.Equal(got.events, want) || c.note != "" && got.noteOn(c.note).Count == 0 {
					t.Errorf("%d trades, want %d, with the notes %v", len(got.events), len(want), got.report.Notes)
				}
			})
		}
	}
}

func TestTradesThatOnlyLookLikeOthers(t *testing.T) {
	readTrades("time,price,size\n09:00:00,-1,1\n09:00:01,0,2\n", nil).expectEvents(t, book.WithTrades, "trade 1@-1", "trade 2@0")
	// Ids start again on the next day, and in each instrument.
	readTrades("id,time,price,size\n1,2024-03-14 09:00,5,1\n1,2024-03-15 09:00,5,1\n", nil).expectEvents(t, book.WithTrades, "trade 1@5", "trade 1@5")
	readTrades("id,time,price,size\n1,09:00,5,1\n1,09:00,5,1\n", map[string]string{"trade_id": ""}).expectEvents(t, book.WithTrades, "trade 1@5", "trade 1@5")
	auction := "time,type,price,qty\n" + strings.Repeat("09:20:00,A,5,1\n09:20:00,D,5,1\n", sampleRows)
	readTrades(auction+"09:25:00,T,6,2\n", nil).expectEvents(t, book.WithTrades, "trade 2@6")
}

func TestTradesInSeveralFiles(t *testing.T) {
	const header = "time,price,size\n"
	dir := folderOf(t, map[string][]byte{"a.csv": []byte(header + "09:00:01,100,2\n"), "b.csv": []byte(header + "09:00:03,99,3\n")})
	for _, trades := range []string{dir, filepath.Join(dir, "*.csv")} {
		eventsOf(NewReader(strings.NewReader(threeQuotes), "book.csv", Options{Events: true, Trades: trades})).
			expectEvents(t, book.WithTrades, "5@99 | 6@100", "trade 2@100", "5@99 | 4@100", "trade 3@99", "2@99 | 4@100")
	}
	eventsOf(NewReader(strings.NewReader(shanghaiOrders), "orders.csv", Options{Events: true, Trades: dir})).expectError(t, "trades")
}

func TestAdviceOnTradesNeverRepeatsTheOption(t *testing.T) {
	const bare = "7,100,2,1710392401000\n"
	withTrades(t, threeQuotes, bare, Options{}).expectError(t, "no header", "trade_price=2")
	for _, price := range []string{"9", "Kurs"} {
		got := withTrades(t, threeQuotes, bare, Options{Columns: map[string]string{"trade_price": price, "trade_size": "3"}})
		if got.expectError(t, `no columns "`+price); strings.Contains(got.err.Error(), "--columns") {
			t.Error(got.err)
		}
	}
}

func TestARunningVolumeFallsOnlyOnANewDay(t *testing.T) {
	totals := slices.Concat(numbered(30, func(i int) string { return fmt.Sprint(1000 + i) }), strings.Fields("0 0 1020 1031 1031 0 4 6"))
	rows := numbered(len(totals), func(i int) string {
		return marketOpen.Add(time.Duration(i)*time.Second).Format(time.TimeOnly) + "," + totals[i]
	})
	r, err := NewReader(strings.NewReader(atTimes("time,volume", rows...)), "a.csv", Options{Events: true})
	check(err)
	volume := 0.0
	for e, err := range r.Events() {
		if volume += e.Size; e.Detail != book.WithVolume {
			t.Fatal(cmp.Or(err, fmt.Errorf("at %v the detail is %v", e.Time, e.Detail)))
		}
	}
	if volume != 31+6 {
		t.Errorf("the volume is %v", volume)
	}
}
